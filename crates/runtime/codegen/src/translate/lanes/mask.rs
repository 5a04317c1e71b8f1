//! A truth value for each lane of a vector.

use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Type, Value, types};
use cranelift_frontend::FunctionBuilder;

use super::{REALS, WIDTH};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mask {
    All(bool),
    /// A lane is `true` where its bits are all ones. Negating is free, for it only flips `sense`.
    Lanes {
        bits: Value,
        sense: bool,
    },
}

impl std::ops::Not for Mask {
    type Output = Mask;

    fn not(self) -> Mask {
        match self {
            Mask::All(value) => Mask::All(!value),
            Mask::Lanes { bits, sense } => Mask::Lanes {
                bits,
                sense: !sense,
            },
        }
    }
}

pub(super) fn reinterpret(builder: &mut FunctionBuilder<'_>, ty: Type, value: Value) -> Value {
    builder.ins().bitcast(
        ty,
        MemFlagsData::new().with_endianness(Endianness::Little),
        value,
    )
}

impl Mask {
    pub fn of(bits: Value) -> Mask {
        Mask::Lanes { bits, sense: true }
    }

    pub fn and(self, other: Mask, builder: &mut FunctionBuilder<'_>) -> Mask {
        match (self, other) {
            (Mask::All(false), _) | (_, Mask::All(false)) => Mask::All(false),
            (Mask::All(true), mask) | (mask, Mask::All(true)) => mask,
            _ if self == other => self,
            _ if self == !other => Mask::All(false),
            (
                Mask::Lanes {
                    bits: a,
                    sense: of_a,
                },
                Mask::Lanes {
                    bits: b,
                    sense: of_b,
                },
            ) => {
                let (kept, dropped) = match (of_a, of_b) {
                    (true, true) => return Mask::of(builder.ins().band(a, b)),
                    (false, false) => return !Mask::of(builder.ins().bor(a, b)),
                    (true, false) => (a, b),
                    (false, true) => (b, a),
                };
                let rest = builder.ins().bnot(dropped);
                Mask::of(builder.ins().band(kept, rest))
            }
        }
    }

    pub fn or(self, other: Mask, builder: &mut FunctionBuilder<'_>) -> Mask {
        !(!self).and(!other, builder)
    }

    pub fn xor(self, other: Mask, builder: &mut FunctionBuilder<'_>) -> Mask {
        match (self, other) {
            (Mask::All(false), mask) | (mask, Mask::All(false)) => mask,
            (Mask::All(true), mask) | (mask, Mask::All(true)) => !mask,
            (
                Mask::Lanes {
                    bits: a,
                    sense: of_a,
                },
                Mask::Lanes {
                    bits: b,
                    sense: of_b,
                },
            ) => Mask::Lanes {
                bits: builder.ins().bxor(a, b),
                sense: of_a == of_b,
            },
        }
    }

    pub fn choose_masks(
        self,
        then: Mask,
        otherwise: Mask,
        builder: &mut FunctionBuilder<'_>,
    ) -> Mask {
        match (then, otherwise) {
            (Mask::All(true), _) => self.or(otherwise, builder),
            (_, Mask::All(true)) => (!self).or(then, builder),
            _ => self
                .and(then, builder)
                .or((!self).and(otherwise, builder), builder),
        }
    }

    pub fn choose(
        self,
        then: Value,
        otherwise: Value,
        has_blend: bool,
        builder: &mut FunctionBuilder<'_>,
    ) -> Value {
        let (bits, then, otherwise) = match self {
            Mask::All(true) => return then,
            Mask::All(false) => return otherwise,
            Mask::Lanes { bits, sense: true } => (bits, then, otherwise),
            Mask::Lanes { bits, sense: false } => (bits, otherwise, then),
        };
        if !has_blend {
            let bits = reinterpret(builder, REALS, bits);
            return builder.ins().bitselect(bits, then, otherwise);
        }
        let [then, otherwise] =
            [then, otherwise].map(|side| reinterpret(builder, types::I64X2, side));
        let chosen = builder.ins().blendv(bits, then, otherwise);
        reinterpret(builder, REALS, chosen)
    }

    /// A bit for each lane, unless none can be true.
    pub fn bits(self, builder: &mut FunctionBuilder<'_>) -> Option<Value> {
        let all = (1 << WIDTH) - 1;
        match self {
            Mask::All(value) => value.then(|| builder.ins().iconst(types::I32, all)),
            Mask::Lanes { bits, sense } => {
                let bits = builder.ins().vhigh_bits(types::I32, bits);
                Some(if sense {
                    bits
                } else {
                    builder.ins().bxor_imm_u(bits, all)
                })
            }
        }
    }
}
