//! Translating a function so that vector instructions run it for many lanes at once.
//!
//! Both sides of a branch are computed, and masks choose between them. A lane that reaches anything
//! with no vector form, such as a loop, a draw or a failure, is *declined*.

mod body;
mod mask;
mod value;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, Value, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Module as _};
use devsc_ir::{Function, Passing, Type};

use super::{ACCESS, POINTER};
use crate::compiler::Compiler;
use body::{Body, Parameter};

/// The lanes that run together. Their flags are one byte.
pub(crate) const GROUP: usize = 8;
/// Cranelift's vectors have 128 bits.
const WIDTH: usize = 2;
const REALS: ir::Type = types::F64X2;

/// What a caller must pass for a parameter after the lane.
#[derive(Clone, Copy)]
pub(crate) enum LaneArgument {
    Real,
    /// A list needs `reach` elements past its last lane; `None` if it is never touched.
    Reals {
        reach: Option<usize>,
    },
    RealsMut {
        reach: Option<usize>,
    },
}

pub(crate) struct LanePlan {
    pub entry: FuncId,
    pub arguments: Vec<LaneArgument>,
}

/// The code takes: a word for each argument; the first and the end of a list of 32-bit group
/// numbers, which is not empty; and two arrays with a byte for each group, the results and the
/// declined lanes.
pub(crate) fn lanes(compiler: &mut Compiler<'_>, source: &Function) -> Option<LanePlan> {
    let mut arguments = arguments(source)?;
    let mut signature = compiler.jit.make_signature();
    signature.params.extend([AbiParam::new(POINTER); 5]);
    let entry = compiler.declare(&signature).ok()?;
    let mut function =
        ir::Function::with_name_signature(ir::UserFuncName::user(0, entry.as_u32()), signature);
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut function, &mut context);

    let [start, group, exit] = [(); 3].map(|()| builder.create_block());
    builder.append_block_params_for_function_params(start);
    builder.switch_to_block(start);
    let [words, first, end, results, declined]: [Value; 5] =
        builder.block_params(start).try_into().ok()?;
    let fixed = load_arguments(&mut builder, words, &arguments);
    builder.ins().jump(group, &[first.into()]);

    let cursor = builder.append_block_param(group, POINTER);
    builder.switch_to_block(group);
    let number = builder.ins().uload32(ACCESS, cursor, 0);
    let offset = builder
        .ins()
        .imul_imm_s(number, (GROUP * size_of::<f64>()) as i64);
    let parameters: Vec<Parameter> = (arguments.iter().zip(fixed))
        .map(|(argument, value)| match argument {
            LaneArgument::Real => Parameter::Uniform(value),
            _ => Parameter::List(builder.ins().iadd(value, offset)),
        })
        .collect();
    let flags = [results, declined].map(|bytes| builder.ins().iadd(bytes, number));
    let has_blend = compiler.jit.isa().has_blendv_lowering(types::I64X2);
    let mut so_far = [None; 2];
    for first_lane in (0..GROUP).step_by(WIDTH) {
        let body = Body::new(
            &mut builder,
            &parameters,
            &mut arguments,
            first_lane,
            has_blend,
        );
        // Storing after each vector ends the lives of its values, which spares registers.
        for ((mask, so_far), byte) in body.run(source)?.into_iter().zip(&mut so_far).zip(flags) {
            let Some(bits) = mask.bits(&mut builder) else {
                continue;
            };
            let bits = builder.ins().ishl_imm_u(bits, first_lane as i64);
            let bits = so_far.map_or(bits, |earlier| builder.ins().bor(earlier, bits));
            builder.ins().istore8(ACCESS, bits, byte, 0);
            *so_far = Some(bits);
        }
    }
    let next = builder.ins().iadd_imm_s(cursor, size_of::<u32>() as i64);
    let goes_on = builder.ins().icmp(IntCC::NotEqual, next, end);
    builder.ins().brif(goes_on, group, &[next.into()], exit, []);
    builder.switch_to_block(exit);
    builder.ins().return_(&[]);
    builder.seal_all_blocks();
    builder.finalize(compiler.jit.target_config());
    compiler.define(entry, function);
    Some(LanePlan { entry, arguments })
}

fn arguments(source: &Function) -> Option<Vec<LaneArgument>> {
    let mut signature = source.signature();
    let (passing, lane) = signature.next()?;
    if passing != Passing::In || lane.ty != Type::Int || source.result != Some(Type::Bool) {
        return None;
    }
    let is_list = |ty: &Type| *ty == Type::list(Type::Real);
    signature
        .map(|(passing, local)| match passing {
            Passing::In if local.ty == Type::Real => Some(LaneArgument::Real),
            Passing::In if is_list(&local.ty) => Some(LaneArgument::Reals { reach: None }),
            Passing::InOut if is_list(&local.ty) => Some(LaneArgument::RealsMut { reach: None }),
            _ => None,
        })
        .collect()
}

fn load_arguments(
    builder: &mut FunctionBuilder<'_>,
    words: Value,
    arguments: &[LaneArgument],
) -> Vec<Value> {
    let load = |(argument, offset): (&LaneArgument, i32)| match argument {
        LaneArgument::Real => {
            let number = builder.ins().load(types::F64, ACCESS, words, offset);
            builder.ins().splat(REALS, number)
        }
        _ => builder.ins().load(POINTER, ACCESS, words, offset),
    };
    arguments
        .iter()
        .zip((0..).step_by(size_of::<u64>()))
        .map(load)
        .collect()
}
