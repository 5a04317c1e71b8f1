//! Engines that a host program supplies in the place of some models' own code.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use devsc_engine::{Engine, Setup};
use devsc_ir::ModelId;

type Factory = dyn Fn(&Setup<'_>) -> Box<dyn Engine> + Send + Sync;

#[derive(Clone, Default)]
pub struct StandIns(BTreeMap<ModelId, Arc<Factory>>);

impl StandIns {
    pub fn insert(
        &mut self,
        model: ModelId,
        make: impl Fn(&Setup<'_>) -> Box<dyn Engine> + Send + Sync + 'static,
    ) {
        self.0.insert(model, Arc::new(make));
    }

    pub(crate) fn engine(&self, setup: &Setup<'_>) -> Option<Box<dyn Engine>> {
        self.0.get(&setup.model).map(|make| make(setup))
    }
}

impl fmt::Debug for StandIns {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_set().entries(self.0.keys()).finish()
    }
}
