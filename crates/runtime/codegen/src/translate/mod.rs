//! From IR code to Cranelift IR.
//!
//! A scalar is a Cranelift value: a `bool` has 8 bits, an `int` or a variant 64, and a `time` 128.
//! Anything else is the address of a value that its user may only read.

mod atomic;
mod builtin;
mod call;
mod expression;
mod faults;
mod function;
pub(crate) mod lanes;
mod operator;
mod place;
mod sequence;
mod statement;
mod storage;

use cranelift_codegen::ir::{
    self, AbiParam, Block, InstBuilder, MemFlagsData, SigRef, Signature, Value, types,
};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};
use cranelift_module::{FuncId, Module as _};
use devsc_interpreter::Outcome;
use devsc_ir::{IndexVec, LocalId, Span, Type};
use rustc_hash::FxHashMap;

pub(crate) use atomic::{AtomicPlan, Entries, InstanceLayout, atomic};
pub(crate) use function::{
    ArgumentKind, MOST_ARGUMENTS, RoutinePlan, function, routine, signature,
};

use crate::compiler::Compiler;
use crate::edge::call::{Call, Status};
use atomic::InstanceView;
use place::Local;
use statement::Loop;
use storage::Storage;

/// Cranelift supports only 64-bit hosts.
const POINTER: ir::Type = types::I64;
const STATUS: ir::Type = types::I8;
/// Indices are checked before memory is touched, so no access traps.
const ACCESS: MemFlagsData = MemFlagsData::new().with_notrap();

/// The Cranelift type that carries a value.
fn carrier(ty: &Type) -> ir::Type {
    match ty {
        Type::Bool => types::I8,
        Type::Real => types::F64,
        Type::Time => types::I128,
        _ => types::I64,
    }
}

struct Translator<'a, 'module> {
    builder: FunctionBuilder<'a>,
    compiler: &'a mut Compiler<'module>,
    call: Value,
    environment: Value,
    instance: Option<InstanceView<'a>>,
    locals: IndexVec<LocalId, Local>,
    storage: Storage,
    loops: Vec<Loop>,
    /// Where a function's result goes.
    result: Option<Value>,
    /// Where `return` goes.
    done: Block,
    /// It takes a site and two numbers, records the fault, and leaves.
    raise: Option<Block>,
    /// The innermost span around the code that is being translated.
    span: Span,
    signatures: FxHashMap<Signature, SigRef>,
}

/// Translates one function. `body` gets the parameters that follow the [`Call`], and must leave
/// the builder in a block that is still open.
fn build<'a>(
    compiler: &mut Compiler<'_>,
    id: FuncId,
    instance: Option<&'a atomic::Class<'a>>,
    body: impl FnOnce(&mut Translator<'_, '_>, &[Value]) -> Outcome<()>,
) -> Outcome<()> {
    let signature = compiler
        .jit
        .declarations()
        .get_function_decl(id)
        .signature
        .clone();
    let mut function =
        ir::Function::with_name_signature(ir::UserFuncName::user(0, id.as_u32()), signature);
    let mut context = std::mem::take(&mut compiler.builder_context);
    let mut builder = FunctionBuilder::new(&mut function, &mut context);

    let [entry, prologue, first, done] = [(); 4].map(|()| builder.create_block());
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let parameters = builder.block_params(entry).to_vec();
    let offset = std::mem::offset_of!(Call<'_>, environment) as i32;
    let environment = builder.ins().load(
        POINTER,
        ACCESS.with_readonly().with_can_move(),
        parameters[0],
        offset,
    );
    // The prologue sets up the temporaries, so it is written last, when they are known.
    builder.ins().jump(prologue, []);
    builder.switch_to_block(first);

    let mut translator = Translator {
        builder,
        compiler,
        call: parameters[0],
        environment,
        instance: instance.map(|class| InstanceView {
            class,
            memory: parameters[1],
        }),
        locals: IndexVec::new(),
        storage: Storage::default(),
        loops: Vec::new(),
        result: None,
        done,
        raise: None,
        span: Span::NONE,
        signatures: FxHashMap::default(),
    };
    body(&mut translator, &parameters[1..])?;
    translator.finish(prologue, first);
    compiler.builder_context = context;
    compiler.define(id, function);
    Ok(())
}

impl<'a> Translator<'a, '_> {
    fn finish(mut self, prologue: Block, first: Block) {
        let exit = self.builder.create_block();
        let status = self.builder.append_block_param(exit, STATUS);
        let done = self.done;
        self.ins().jump(done, []);
        self.enter(done);
        self.leave(exit, Status::Done);

        self.enter(prologue);
        self.set_up_storage();
        self.ins().jump(first, []);

        if let Some(raise) = self.raise {
            self.enter(raise);
            self.record_fault(raise);
            self.leave(exit, Status::Failed);
        }
        self.enter(exit);
        self.tear_down_storage();
        self.ins().return_(&[status]);
        self.builder.seal_all_blocks();
        self.builder.finalize(self.compiler.jit.target_config());
    }

    fn leave(&mut self, exit: Block, status: Status) {
        let status = self.ins().iconst(STATUS, status as i64);
        self.ins().jump(exit, &[status.into()]);
    }

    fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    /// Goes on in a block that nothing more will jump to.
    fn enter(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }

    /// Jumps, and goes on in a block that is never reached.
    fn jump_away(&mut self, target: Block) {
        self.ins().jump(target, []);
        let unreached = self.builder.create_block();
        self.enter(unreached);
    }

    fn int(&mut self, value: i64) -> Value {
        self.ins().iconst(types::I64, value)
    }

    /// A size or an address.
    fn word(&mut self, value: usize) -> Value {
        self.int(value as i64)
    }

    /// The address of a copy of `value` that lives as long as the code.
    fn kept(&mut self, value: impl std::any::Any + Send + Sync) -> Value {
        let address = self.compiler.tables.keep(value);
        self.word(address)
    }

    fn offset(&mut self, address: Value, bytes: usize) -> Value {
        if bytes == 0 {
            address
        } else {
            self.ins().iadd_imm_s(address, bytes as i64)
        }
    }

    /// Calls a function of `edge::services`, whose signature the values' types must match.
    fn service(
        &mut self,
        function: *const (),
        arguments: &[Value],
        result: Option<ir::Type>,
    ) -> ir::Inst {
        let mut signature = self.compiler.jit.make_signature();
        signature.params.extend(
            arguments
                .iter()
                .map(|&it| AbiParam::new(self.builder.func.dfg.value_type(it))),
        );
        signature.returns.extend(result.map(AbiParam::new));
        let import = |signature: &Signature| self.builder.import_signature(signature.clone());
        let signature = *self.signatures.entry(signature).or_insert_with_key(import);
        let address = self.word(function.expose_provenance());
        self.ins().call_indirect(signature, address, arguments)
    }

    fn service_value(
        &mut self,
        function: *const (),
        arguments: &[Value],
        result: ir::Type,
    ) -> Value {
        let call = self.service(function, arguments, Some(result));
        self.builder.inst_results(call)[0]
    }

    /// Calls a service that takes the [`Call`] first and gives a [`Status`].
    fn checked_service(&mut self, function: *const (), arguments: &[Value]) {
        let arguments = [&[self.call], arguments].concat();
        let status = self.service_value(function, &arguments, STATUS);
        self.pass_on_failure(status);
    }

    /// Translates with `span` as the place of faults, if it is one.
    fn within<T>(&mut self, span: Span, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.span;
        if span != Span::NONE {
            self.span = span;
        }
        let translated = translate(self);
        self.span = outer;
        translated
    }
}
