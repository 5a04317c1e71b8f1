//! Compiling a batch of functions, with all that they call.

use std::sync::{Arc, Mutex, OnceLock};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self, Signature};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module as _, ModuleReloc};
use devsc_interpreter::{Fault, Outcome};
use devsc_ir::{FunctionId, ModelId, Module};
use rustc_hash::FxHashMap;

use crate::edge::atomic::NativeClass;
use crate::edge::program::Program;
use crate::edge::routine::NativeRoutine;
use crate::tables::Tables;
use crate::translate;

/// A batch with fewer instructions than this is not worth another thread.
const INSTRUCTIONS_PER_THREAD: usize = 1500;
/// Cranelift recurses a little; its own threads need no more than a main thread has.
const WORKER_STACK: usize = 8 << 20;

/// Compiles atomic models. Functions that several of them call are compiled once.
pub fn compile_atomics(module: &Module, models: &[ModelId]) -> Outcome<Vec<NativeClass>> {
    let mut compiler = Compiler::new(module)?;
    let plans: Vec<_> = models
        .iter()
        .map(|&model| translate::atomic(&mut compiler, model))
        .collect::<Outcome<_>>()?;
    let program = compiler.finish()?;
    Ok(plans
        .into_iter()
        .map(|plan| NativeClass::new(&program, plan))
        .collect())
}

/// Compiles functions that an engine calls on its own arrays.
pub fn compile_routines(module: &Module, functions: &[FunctionId]) -> Outcome<Vec<NativeRoutine>> {
    let mut compiler = Compiler::new(module)?;
    let plans: Vec<_> = functions
        .iter()
        .map(|&id| translate::routine(&mut compiler, id))
        .collect::<Outcome<_>>()?;
    let program = compiler.finish()?;
    Ok(plans
        .into_iter()
        .map(|plan| NativeRoutine::new(&program, plan))
        .collect())
}

pub(crate) struct Compiler<'a> {
    pub module: &'a Module,
    pub jit: JITModule,
    pub tables: Tables,
    pub builder_context: FunctionBuilderContext,
    declared: FxHashMap<FunctionId, FuncId>,
    untranslated: Vec<(FunctionId, FuncId)>,
    translated: Vec<(FuncId, ir::Function)>,
}

impl<'a> Compiler<'a> {
    pub fn new(module: &'a Module) -> Outcome<Compiler<'a>> {
        let jit = JITModule::new(JITBuilder::with_isa(
            host()?,
            cranelift_module::default_libcall_names(),
        ));
        Ok(Compiler {
            module,
            jit,
            tables: Tables::default(),
            builder_context: FunctionBuilderContext::new(),
            declared: FxHashMap::default(),
            untranslated: Vec::new(),
            translated: Vec::new(),
        })
    }

    pub fn declare(&mut self, signature: &Signature) -> Outcome<FuncId> {
        self.jit
            .declare_anonymous_function(signature)
            .map_err(backend_fault)
    }

    /// The code of a function that IR code calls. It is translated before the batch ends.
    pub fn callee(&mut self, function: FunctionId) -> Outcome<FuncId> {
        if let Some(&id) = self.declared.get(&function) {
            return Ok(id);
        }
        let id = self.declare(&translate::signature(
            &self.jit,
            &self.module[function],
            false,
        ))?;
        self.declared.insert(function, id);
        self.untranslated.push((function, id));
        Ok(id)
    }

    pub fn define(&mut self, id: FuncId, function: ir::Function) {
        self.translated.push((id, function));
    }

    pub fn finish(mut self) -> Outcome<Arc<Program>> {
        while let Some((function, id)) = self.untranslated.pop() {
            translate::function(&mut self, function, id)?;
        }
        for code in generate_all(self.translated, self.jit.isa())? {
            let defined = self.jit.define_function_bytes(
                code.id,
                code.alignment,
                &code.bytes,
                &code.relocations,
            );
            defined.map_err(backend_fault)?;
        }
        self.jit.finalize_definitions().map_err(backend_fault)?;
        Ok(Arc::new(Program::new(self.jit, self.tables)))
    }
}

struct MachineCode {
    id: FuncId,
    alignment: u64,
    bytes: Vec<u8>,
    relocations: Vec<ModuleReloc>,
}

/// Generating machine code is nearly all of the cost, so a large batch is shared among threads.
fn generate_all(
    mut functions: Vec<(FuncId, ir::Function)>,
    isa: &dyn TargetIsa,
) -> Outcome<Vec<MachineCode>> {
    let instructions: usize = functions
        .iter()
        .map(|(_, function)| function.dfg.num_insts())
        .sum();
    let mut helpers =
        (instructions / INSTRUCTIONS_PER_THREAD).min(functions.len().saturating_sub(1));
    if helpers > 0 {
        helpers =
            helpers.min(std::thread::available_parallelism().map_or(0, |cores| cores.get() - 1));
    }
    functions.sort_by_key(|(_, function)| function.dfg.num_insts());
    let largest_last = Mutex::new(functions);
    let work = || {
        let mut context = cranelift_codegen::Context::new();
        let next = || largest_last.lock().ok()?.pop();
        std::iter::from_fn(next)
            .map(|(id, function)| generate(&mut context, id, function, isa))
            .collect::<Outcome<Vec<_>>>()
    };
    let mut all = std::thread::scope(|scope| {
        let spawn = |_| {
            std::thread::Builder::new()
                .stack_size(WORKER_STACK)
                .spawn_scoped(scope, work)
                .ok()
        };
        let workers: Vec<_> = (0..helpers).filter_map(spawn).collect();
        let mut all = work()?;
        for worker in workers {
            all.extend(
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?,
            );
        }
        Outcome::Ok(all)
    })?;
    all.sort_by_key(|code| code.id);
    Ok(all)
}

fn generate(
    context: &mut cranelift_codegen::Context,
    id: FuncId,
    function: ir::Function,
    isa: &dyn TargetIsa,
) -> Outcome<MachineCode> {
    context.clear();
    context.func = function;
    context
        .compile(isa, &mut ControlPlane::default())
        .map_err(|error| backend_fault(format_args!("{:?}", error.inner)))?;
    let code = context.compiled_code().ok_or_else(Fault::malformed)?;
    let relocations = code
        .buffer
        .relocs()
        .iter()
        .map(|it| ModuleReloc::from_mach_reloc(it, &context.func, id));
    Ok(MachineCode {
        id,
        alignment: code.buffer.alignment.into(),
        bytes: code.code_buffer().to_vec(),
        relocations: relocations.collect(),
    })
}

fn host() -> Outcome<OwnedTargetIsa> {
    static HOST: OnceLock<Outcome<OwnedTargetIsa>> = OnceLock::new();
    let describe = || {
        let mut flags = settings::builder();
        let choices = [
            ("opt_level", "speed"),
            (
                "enable_verifier",
                if cfg!(debug_assertions) {
                    "true"
                } else {
                    "false"
                },
            ),
            // Times are passed as 128-bit integers.
            ("enable_llvm_abi_extensions", "true"),
            // A large frame must hit the guard page, not jump over it.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("unwind_info", "false"),
            ("use_colocated_libcalls", "false"),
            ("is_pic", "false"),
        ];
        for (name, value) in choices {
            flags.set(name, value).map_err(backend_fault)?;
        }
        let isa = cranelift_native::builder().map_err(backend_fault)?;
        isa.finish(settings::Flags::new(flags))
            .map_err(backend_fault)
    };
    HOST.get_or_init(describe).clone()
}

fn backend_fault(cause: impl std::fmt::Display) -> Fault {
    Fault::new(format!(
        "machine code cannot be generated ({cause}); `--engine interp` needs none"
    ))
}
