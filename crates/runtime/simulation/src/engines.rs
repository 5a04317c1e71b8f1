//! Choosing and preparing the engine of each leaf.

use std::sync::Arc;

use devsc_diagnostics::Diagnostic;
use devsc_engine::{AtomicCode, Engine, Options, Setup};
use devsc_ir::{IndexVec, ModelId, ModelKind, Module};

use crate::CANNOT_START;
use crate::leaf::Leaf;

/// The choices of one run.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub seed: u64,
    pub options: Options,
    /// Nothing outside the model wants each change of its continuous outputs.
    pub ignores_continuous_outputs: bool,
    pub stand_ins: crate::StandIns,
}

/// What the leaves of one run share, such as their machine code.
pub(crate) struct Engines {
    /// Whether a message can reach a component or be recorded.
    #[cfg(feature = "equations")]
    has_listeners: bool,
    atomics: IndexVec<ModelId, Option<AtomicCode>>,
    #[cfg(feature = "cells")]
    cells: devsc_cells::CellSpaces,
}

impl Engines {
    /// Prepares for instances of the `used` models.
    pub fn prepare(
        module: &Arc<Module>,
        used: &[ModelId],
        settings: &Settings,
    ) -> Result<Engines, Diagnostic> {
        let models: Vec<ModelId> = used
            .iter()
            .copied()
            .filter(|&id| module[id].as_atomic().is_some())
            .collect();
        let mut atomics: IndexVec<ModelId, _> = module.models().iter().map(|_| None).collect();
        for (&model, code) in models.iter().zip(AtomicCode::compile(
            module,
            &models,
            settings.options.backend,
        )?) {
            atomics[model] = Some(code);
        }
        Ok(Engines {
            #[cfg(feature = "equations")]
            has_listeners: !settings.ignores_continuous_outputs
                || used.iter().any(|&id| joins_components(&module[id])),
            #[cfg(feature = "cells")]
            cells: Default::default(),
            atomics,
        })
    }

    pub fn leaf(&mut self, setup: Setup<'_>) -> Result<Leaf, Vec<Diagnostic>> {
        match &self.atomics[setup.model] {
            Some(code) => {
                let instance = code.instantiate(setup.parameters, setup.random);
                instance
                    .map(Leaf::Atomic)
                    .map_err(|fault| vec![fault.into()])
            }
            None => self.engine(setup).map(Leaf::Engine),
        }
    }

    fn engine(&mut self, setup: Setup<'_>) -> Result<Box<dyn Engine>, Vec<Diagnostic>> {
        let model = setup.model();
        let feature = match model.kind {
            #[cfg(feature = "cells")]
            ModelKind::Cells(_) => {
                return self
                    .cells
                    .instantiate(setup)
                    .map_err(|fault| vec![fault.into()]);
            }
            #[cfg(not(feature = "cells"))]
            ModelKind::Cells(_) => "cells",
            #[cfg(feature = "equations")]
            ModelKind::Network(ref network) => {
                return equations(network, &setup, self.has_listeners);
            }
            _ => "equations",
        };
        let message = format!(
            "`{}` cannot run: devsc was built without the feature `{feature}`",
            model.name
        );
        Err(vec![Diagnostic::error(CANNOT_START, model.span, message)])
    }
}

/// A network is sorted for each instance, because parameter values decide its structure.
#[cfg(feature = "equations")]
fn equations(
    network: &devsc_ir::Network,
    setup: &Setup<'_>,
    has_listeners: bool,
) -> Result<Box<dyn Engine>, Vec<Diagnostic>> {
    let devsc_structure::Sorted {
        system,
        mut readings,
    } = devsc_structure::sort(setup.module, setup.model(), network, setup.parameters)?;
    let readings = Box::new(move |observable| match observable {
        devsc_ir::Observable::Quantity(quantity) => Some(readings.value(quantity)),
        _ => None,
    });
    let engine = devsc_equations::EquationEngine::new(system, readings, setup);
    let mut engine = engine.map_err(|fault| vec![fault.into()])?;
    if !has_listeners {
        engine.mute_continuous_outputs();
    }
    Ok(Box::new(engine))
}

#[cfg(feature = "equations")]
fn joins_components(model: &devsc_ir::Model) -> bool {
    use devsc_ir::{Source, Target};
    let mut couplings = model
        .as_coupled()
        .into_iter()
        .flat_map(|coupled| &coupled.couplings);
    couplings.any(|it| {
        matches!(
            (it.from, it.to),
            (Source::Component(..), Target::Component(..))
        )
    })
}
