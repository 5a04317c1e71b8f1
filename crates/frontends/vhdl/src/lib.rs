//! The frontend for VHDL and VHDL-AMS. Internal to devsc.
//!
//! `analyse` turns the syntax into the typed `design`; `elaborator` turns that into one coupled model
//! with an atomic model for each process and one network for all equations.

mod analog;
mod analyse;
mod code;
mod codes;
mod design;
mod digital;
mod elaborator;
mod library;
mod structure;

use bumpalo::Bump;
use devsc_diagnostics::{Context, FileId};
use devsc_ir::{ModelId, Module, Name, Span};

pub use codes::{CODES, DESIGN_SIZE};
pub use devsc_vhdl_syntax::CODES as SYNTAX_CODES;
use elaborator::Elaborator;
use structure::Override;

pub const EXTENSIONS: &[&str] = &["vhd", "vhdl", "vhms", "ams", "vho", "vht"];

#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// An entity, `entity(architecture)` or a configuration.
    pub top: Option<&'a str>,
    /// The paths of generics, with their values.
    pub settings: &'a [(String, String)],
    /// With it, a digital design also gets a fused model. More deltas in one instant are a loop.
    pub most_deltas: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Compiled {
    pub model: ModelId,
    /// The positions of the settings that name no generic.
    pub unused_settings: Vec<usize>,
    /// The paths of all generics.
    pub generics: Vec<Name>,
}

/// Gives `None` once the errors are reported.
pub fn compile(
    context: &mut Context<'_>,
    files: &[FileId],
    options: Options<'_>,
    module: &mut Module,
) -> Option<Compiled> {
    let arena = Bump::new();
    let design = analyse::analyse(context, &arena, files)?;
    let mut elaborator = Elaborator::new(context, &arena, &design)?;
    let overrides = options.settings.iter().map(|(path, text)| Override {
        path: path.clone(),
        text: text.clone(),
        is_used: false,
    });
    elaborator.hierarchy.overrides = overrides.collect();
    elaborator.digital.most_deltas = options.most_deltas.map(|it| it.min(u32::MAX.into()) as i64);
    let model = elaborator.elaborate(options.top, Span::new(*files.first()?, 0..0), module);
    let hierarchy = elaborator.hierarchy;
    Some(Compiled {
        model: context.accept(model)??,
        unused_settings: (0..)
            .zip(&hierarchy.overrides)
            .filter(|it| !it.1.is_used)
            .map(|it| it.0)
            .collect(),
        generics: hierarchy.generics,
    })
}

/// Whether a text looks like VHDL.
pub fn recognizes(text: &str) -> bool {
    text.lines().map(str::to_lowercase).any(|line| {
        let words: Vec<&str> = line.split_whitespace().take(4).collect();
        matches!(
            words[..],
            ["entity", _, "is", ..] | ["architecture", _, "of", _]
        )
    })
}
