//! `.tsc`, the plans of ATLAS.

use std::path::PathBuf;

use devsc_atlas::Options;
use devsc_diagnostics::Context;
use devsc_ir::{ModelId, Module, Time};

use super::{Language, Request};
use crate::compile::load;
use crate::failure::{Attempt, Failure};

pub const ATLAS: Language = Language {
    name: "atlas",
    extensions: &["tsc", "plan"],
    recognizes: |text| {
        let words = || text.split_whitespace();
        words().zip(words().skip(1)).any(|(first, second)| {
            first.eq_ignore_ascii_case("begin") && second.eq_ignore_ascii_case("segments")
        })
    },
    horizon: Time::from_whole_seconds(3600),
    compile,
};

#[derive(clap::Args, Clone, Debug, Default)]
pub struct PlanOptions {
    /// Macros that replace the default rules of a traffic plan.
    #[arg(long, value_name = "FILE")]
    templates: Option<PathBuf>,
    /// The metres in one unit of a traffic plan's points and distances [default: 7.5].
    #[arg(long, value_name = "METRES", value_parser = scale)]
    scale: Option<f64>,
}

impl PlanOptions {
    /// For a model that is no plan, where these options would have no effect.
    pub fn refuse(&self) -> Attempt {
        if self.templates.is_none() && self.scale.is_none() {
            return Ok(());
        }
        let message = "`--templates` and `--scale` apply only to a traffic plan";
        Err(Failure::usage(
            message,
            "give them when you compile the `.tsc` file",
        ))
    }
}

fn scale(text: &str) -> Result<f64, String> {
    let metres = text
        .parse()
        .ok()
        .filter(|metres| (1e-6..=1e6).contains(metres));
    metres.ok_or_else(|| "expected a number of metres from 0.000001 to 1000000".to_owned())
}

fn compile(
    context: &mut Context<'_>,
    request: &mut Request<'_>,
    module: &mut Module,
) -> Attempt<ModelId> {
    let PlanOptions { templates, scale } = &request.options.plan;
    let options = Options {
        templates: templates
            .as_ref()
            .map(|path| load(context, path))
            .transpose()?,
        scale: scale.unwrap_or(Options::default().scale),
    };
    let compiled = devsc_atlas::compile(context, request.files, options, module);
    let (model, city) = compiled.ok_or(Failure::REPORTED)?;
    request.city = Some(city);
    Ok(model)
}
