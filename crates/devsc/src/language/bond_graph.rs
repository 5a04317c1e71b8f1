//! `.bg`, bond graphs as text.

use devsc_ir::Time;

use super::Language;
use crate::failure::Failure;

pub const BOND_GRAPH: Language = Language {
    name: "bg",
    extensions: &["bg"],
    recognizes: |text| {
        let declares_source = |line: &str| line.starts_with("Se ") || line.starts_with("Sf ");
        text.contains("->") && text.lines().any(declares_source)
    },
    horizon: Time::from_whole_seconds(10),
    compile: |context, request, module| {
        let top = request.options.top.as_deref();
        devsc_bg::compile(context, request.files, top, module).ok_or(Failure::REPORTED)
    },
};
