use std::path::Path;

use devsc_diagnostics::{Context, MemoryFiles};
use devsc_ir::{Model, ModelId, Module, Network, Value};
use devsc_modelica::Options;

/// As large as that of the programs, for which the limit on nesting is made.
const STACK_SIZE: usize = 256 << 20;

pub struct Compiled {
    pub module: Module,
    pub top: Option<ModelId>,
    pub messages: String,
}

/// Compiles the file `main`, with the folder `lib` on the search path.
pub fn compile_files(files: &MemoryFiles, main: &str, options: Options) -> Compiled {
    let work = || {
        let mut context = Context::new(files);
        context.search_paths.push("lib".into());
        let file = context.load(Path::new(main)).unwrap();
        let mut module = Module::default();
        let top = devsc_modelica::compile(&mut context, &[file], options, &mut module);
        assert_eq!(
            top.is_none(),
            context.diagnostics.has_errors(),
            "{}",
            context.rendered()
        );
        if top.is_some() {
            assert_eq!(devsc_ir::verify(&module), []);
        }
        let messages = context.rendered();
        Compiled {
            module,
            top,
            messages,
        }
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
        thread.spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

pub fn compile_with(source: &str, options: Options) -> Compiled {
    compile_files(
        &MemoryFiles::default().with("m.mo", source),
        "m.mo",
        options,
    )
}

pub fn compile(source: &str) -> Compiled {
    compile_with(source, Options::default())
}

impl Compiled {
    #[track_caller]
    pub fn model(&self) -> &Model {
        &self.module[self.top.unwrap_or_else(|| panic!("{}", self.messages))]
    }

    #[track_caller]
    pub fn network(&self) -> &Network {
        self.model().as_network().unwrap()
    }

    /// The values of the model's parameters called `name`, `name[1]`, `name.field` and so on.
    #[track_caller]
    pub fn parameter(&self, name: &str) -> String {
        let mut values: Vec<Value> = Vec::new();
        let mut shown = Vec::new();
        for parameter in &self.model().parameters {
            let default = parameter.default.as_ref().unwrap();
            let value = devsc_interpreter::evaluate(&self.module, default, &values).unwrap();
            if parameter.name.split(['[', '.']).next() == Some(name) {
                shown.push(value.show(&parameter.ty));
            }
            values.push(value);
        }
        shown.join(" ")
    }

    /// How many more unknowns there are than equations, counting those of connections.
    pub fn surplus_of_unknowns(&self) -> isize {
        let network = self.network();
        let of_parts = network.parts.indices().map(|part| {
            let class = network.class_of(part);
            let first_actions = class
                .whens
                .iter()
                .flat_map(|when| &when.branches[0].actions);
            let assigned =
                first_actions.filter(|action| matches!(action, devsc_ir::Action::Assign(..)));
            class.quantities.len() as isize
                - (class.equations.len() + class.pins.len() + assigned.count()) as isize
        });
        of_parts.sum::<isize>() - (network.signals.len() + network.receivers.len()) as isize
    }
}
