//! `.ma`, the models of CD++.

use devsc_cdpp::{Dialect, Options, compile_with};
use devsc_diagnostics::Context;
use devsc_ir::{ModelId, Module, Time};

use super::{Language, Request};
use crate::failure::{Attempt, Failure};

pub const MA: Language = Language {
    name: "ma",
    extensions: &["ma"],
    recognizes: |text| {
        let mut words = text.split_whitespace();
        words.any(|word| word.eq_ignore_ascii_case("[top]"))
    },
    horizon: Time::from_whole_seconds(3600),
    compile: |context, request, module| compile(context, request, module, Dialect::Lenient),
};

/// Only what CD++ 4.1 accepts and gets right.
pub const STRICT_MA: Language = Language {
    name: "ma-4.1",
    extensions: &[],
    recognizes: |_| false,
    compile: |context, request, module| compile(context, request, module, Dialect::Strict),
    ..MA
};

fn compile(
    context: &mut Context<'_>,
    request: &Request<'_>,
    module: &mut Module,
    dialect: Dialect,
) -> Attempt<ModelId> {
    let options = Options {
        dialect,
        ..request.options.cdpp.clone()
    };
    let top = request.options.top.as_deref();
    compile_with(context, request.files, top, module, &options).ok_or(Failure::REPORTED)
}
