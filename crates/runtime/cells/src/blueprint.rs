//! Makes engines for spaces, sharing between them all that does not change during a run.

use std::sync::Arc;

use devsc_cell_passes::{Gathered, expand_list};
use devsc_engine::{Backend, Engine, Fault, Outcome, Setup};
use devsc_ir::cells::CellSpace;
use devsc_ir::{Model, ModelId, Module, Type};
use rustc_hash::FxHashMap;

use crate::class::Class;
use crate::code::{Code, CodeCache};
use crate::fused::{Fused, Plan, PlanKey};
use crate::plain::Plain;
use crate::ports::Wiring;
use crate::space::Space;
use crate::sweep::Sweeps;
use crate::watch::Totals;
use crate::{CELL_VALUES, PLAIN_CELL_WEIGHT};

/// What the instances of one model share.
pub(crate) struct Blueprint {
    pub module: Arc<Module>,
    model: ModelId,
    pub class: Arc<Class>,
    pub wiring: Wiring,
    pub totals: Totals,
}

impl Blueprint {
    pub fn model(&self) -> &Model {
        &self.module[self.model]
    }

    pub fn space(&self) -> &CellSpace {
        self.model()
            .as_cells()
            .expect("blueprints are made only of cell spaces")
    }
}

#[derive(Clone)]
enum Recipe {
    Plain(Arc<[Code]>),
    Fused(Arc<Plan>),
}

/// Use one for all the spaces of a run. They must have the same module and options.
#[derive(Default)]
pub struct CellSpaces {
    sweeps: Sweeps,
    code: CodeCache,
    totals: Option<Totals>,
    /// By the address of the rules, which the class keeps alive.
    classes: FxHashMap<usize, Arc<Class>>,
    plans: FxHashMap<PlanKey, Arc<Plan>>,
    models: FxHashMap<ModelId, (Arc<Blueprint>, Recipe)>,
    /// The numbers that all spaces so far keep.
    value_count: u64,
}

impl CellSpaces {
    pub fn new(sweeps: Sweeps) -> CellSpaces {
        CellSpaces {
            sweeps,
            ..CellSpaces::default()
        }
    }

    /// The model is a verified cell space.
    pub fn instantiate(&mut self, setup: Setup<'_>) -> Outcome<Box<dyn Engine>> {
        let (blueprint, recipe) = match self.models.get(&setup.model) {
            Some(prepared) => prepared.clone(),
            None => {
                let prepared = self.prepare(&setup)?;
                self.models.insert(setup.model, prepared.clone());
                prepared
            }
        };
        self.value_count = self.value_count.saturating_add(match &recipe {
            Recipe::Plain(_) => {
                let values = blueprint.class.layer_count + blueprint.class.rules.variables.len();
                blueprint.space().shape.cell_count() * (PLAIN_CELL_WEIGHT + 4 * values as u64)
            }
            Recipe::Fused(plan) => plan.value_count(),
        });
        setup
            .options
            .limits
            .check(CELL_VALUES, self.value_count, setup.model().span)?;
        Ok(match recipe {
            Recipe::Plain(codes) => {
                let cells = Plain::new(Arc::clone(&blueprint), codes, setup.parameters);
                Box::new(Space::new(blueprint, cells, setup))
            }
            Recipe::Fused(plan) => {
                let cells = Fused::new(plan, blueprint.space(), &setup);
                Box::new(Space::new(blueprint, cells, setup))
            }
        })
    }

    /// How many different routines have been compiled for rule lists.
    pub fn routine_count(&self) -> usize {
        self.code.routine_count()
    }

    fn prepare(&mut self, setup: &Setup<'_>) -> Outcome<(Arc<Blueprint>, Recipe)> {
        let model = setup.model();
        let space = model.as_cells().ok_or_else(Fault::malformed)?;
        let backend = setup.options.backend;
        let class = (self.classes.entry(Arc::as_ptr(&space.rules).addr()))
            .or_insert_with(|| Arc::new(Class::new(Arc::clone(&space.rules))));
        let class = Arc::clone(class);
        let recipe = if setup.options.fuse {
            Recipe::Fused(self.plan(&class, space, setup)?)
        } else {
            Recipe::Plain(self.plain_codes(&class, space, backend)?)
        };
        let blueprint = Blueprint {
            module: Arc::clone(setup.module),
            model: setup.model,
            class,
            wiring: Wiring::new(model, space),
            totals: self
                .totals
                .get_or_insert_with(|| Totals::new(backend))
                .clone(),
        };
        Ok((Arc::new(blueprint), recipe))
    }

    fn plan(
        &mut self,
        class: &Arc<Class>,
        space: &CellSpace,
        setup: &Setup<'_>,
    ) -> Outcome<Arc<Plan>> {
        let key = PlanKey::of(space);
        if let Some(plan) = self.plans.get(&key) {
            return Ok(Arc::clone(plan));
        }
        let plan = Arc::new(Plan::new(
            Arc::clone(class),
            space,
            setup,
            self.sweeps,
            &mut self.code,
        )?);
        self.plans.insert(key, Arc::clone(&plan));
        Ok(plan)
    }

    fn plain_codes(
        &mut self,
        class: &Class,
        space: &CellSpace,
        backend: Backend,
    ) -> Outcome<Arc<[Code]>> {
        let compile = |list| {
            let function = Gathered::function(Type::Int);
            let expanded = expand_list(
                &class.rules,
                list,
                &class.registers,
                &class.gathered,
                function,
            );
            self.code.compile(list, expanded, backend)
        };
        space.used_lists().into_iter().map(compile).collect()
    }
}
