//! The source languages of this build, and telling a file's language.

#[cfg(feature = "activity")]
mod activity;
#[cfg(feature = "atlas")]
pub mod atlas;
#[cfg(feature = "bond-graph")]
mod bond_graph;
#[cfg(feature = "cdpp")]
mod cdpp;
mod devs;
#[cfg(feature = "fsm")]
mod fsm;
#[cfg(feature = "modelica")]
mod modelica;
#[cfg(feature = "petri")]
pub mod petri;
#[cfg(feature = "uppaal")]
pub mod uppaal;
#[cfg(feature = "vhdl")]
mod vhdl;
#[cfg(feature = "xml-devs")]
mod xml_devs;

use std::path::Path;

use devsc_diagnostics::{Context, FileId};
use devsc_ir::{ModelId, Module, Time};

use crate::cli::options::{Setting, SourceOptions};
use crate::failure::{Attempt, Failure};

pub const LANGUAGES: &[&Language] = &[
    #[cfg(feature = "atlas")]
    &atlas::ATLAS,
    #[cfg(feature = "cdpp")]
    &cdpp::MA,
    #[cfg(feature = "cdpp")]
    &cdpp::STRICT_MA,
    #[cfg(feature = "activity")]
    &activity::ACTIVITY,
    &devs::DEVS,
    #[cfg(feature = "xml-devs")]
    &xml_devs::XML_DEVS,
    #[cfg(feature = "fsm")]
    &fsm::FSM,
    #[cfg(feature = "petri")]
    &petri::PETRI,
    #[cfg(feature = "uppaal")]
    &uppaal::UPPAAL,
    #[cfg(feature = "bond-graph")]
    &bond_graph::BOND_GRAPH,
    #[cfg(feature = "modelica")]
    &modelica::MODELICA,
    #[cfg(feature = "vhdl")]
    &vhdl::VHDL,
];

pub struct Language {
    /// What `--lang` takes.
    pub name: &'static str,
    /// In lower case. Several languages may share one.
    pub extensions: &'static [&'static str],
    /// Whether a text looks like this language. It is asked when the extension does not decide.
    pub recognizes: fn(&str) -> bool,
    /// Where a run ends if the model has no stop time and never comes to rest.
    pub horizon: Time,
    pub compile: fn(&mut Context<'_>, &mut Request<'_>, &mut Module) -> Attempt<ModelId>,
}

/// What a frontend is asked to compile.
pub struct Request<'a> {
    pub files: &'a [FileId],
    pub options: &'a SourceOptions,
    /// The files that import these, directly or not.
    pub importers: &'a [FileId],
    /// A frontend takes out those that shape the model. The rest then set parameters of the IR.
    pub settings: Vec<Setting>,
    /// A traffic plan leaves its geometry here.
    #[cfg(feature = "atlas")]
    pub city: Option<devsc_atlas::city::City>,
    /// A state machine and a net leave themselves here, to be drawn or written.
    #[cfg(feature = "fsm")]
    pub machine: Option<devsc_fsm::Machine>,
    #[cfg(feature = "petri")]
    pub net: Option<devsc_petri::Net>,
}

impl Language {
    pub fn named(name: &str) -> Attempt<&'static Language> {
        let known = LANGUAGES
            .iter()
            .copied()
            .find(|language| language.name.eq_ignore_ascii_case(name));
        known.ok_or_else(|| {
            Failure::unknown_name(
                format_args!("there is no language `{name}`"),
                name,
                &names(),
            )
        })
    }

    /// By extension, then by content.
    pub fn of(path: &Path, text: &str) -> Attempt<&'static Language> {
        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let all = || LANGUAGES.iter().copied();
        let mut candidates: Vec<&Language> = all()
            .filter(|it| it.extensions.contains(&&*extension))
            .collect();
        match candidates[..] {
            [only] => return Ok(only),
            [] => candidates.extend(all()),
            _ => {}
        }
        candidates
            .into_iter()
            .find(|language| (language.recognizes)(text))
            .ok_or_else(|| {
                let message = format!("cannot tell the language of `{}`", path.display());
                Failure::Tool(miette::miette!(
                    help = format!("name it with `--lang`: {}", names().join(", ")),
                    "{message}"
                ))
            })
    }
}

fn names() -> Vec<&'static str> {
    LANGUAGES.iter().map(|language| language.name).collect()
}
