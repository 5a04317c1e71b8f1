//! The `.devs` file that devsc writes beside a `.ma`; see [`devsc_rules::written`].

use devsc_ir::{
    Component, ComponentId, Expr, ExprKind, IndexVec, Model, ModelId, ModelKind, Module, Value,
    Watch,
};
use devsc_rules::written::{CHECKSUM_KEY, ROOT_KEY, SIDE_FILE_KEY, checksum, parameter_values};

use crate::BAD_VALUE;
use crate::container::Section;
use crate::reader::Reader;

#[derive(Default)]
pub struct SideFile {
    /// The models that have taken a fused twin from their shells.
    pub fused: Vec<ModelId>,
}

/// What the side file says of one component.
pub struct Shell {
    pub component: Component,
    /// The values that the writer put in the `.ma`, by parameter.
    pub values: Vec<Value>,
}

impl Shell {
    pub fn new(module: &Module, component: &Component, outer: &[Value]) -> Shell {
        Shell {
            values: parameter_values(module, component, outer),
            component: component.clone(),
        }
    }

    /// The model with everything that a `.ma` cannot say, around a new inside.
    pub fn wrap(&self, module: &Module, kind: ModelKind) -> Model {
        let shell = &module[self.component.model];
        Model {
            parameters: shell.parameters.clone(),
            inputs: shell.inputs.clone(),
            outputs: shell.outputs.clone(),
            stop_time: shell.stop_time,
            ..Model::new(shell.name.clone(), kind, shell.span)
        }
    }
}

impl<'a> Reader<'a, '_> {
    /// The root's shell, if the model has a side file.
    pub fn open_side_file(&mut self, top: &'a Section) -> Option<Option<Shell>> {
        let (file, root) = match top.values(SIDE_FILE_KEY) {
            [] => return Some(None),
            [file, root] => (file, root),
            [first, ..] => {
                let message = format!("`{SIDE_FILE_KEY}` takes a file and the name of a model");
                return self.fail(first.error(BAD_VALUE, message));
            }
        };
        let file = self.context.load_named(&file.text, file.span)?;
        self.load_classes(file)?;
        let Some(model) = self.classes.named(&root.text) else {
            let message = format!("the `.devs` file has no model `{}`", root.text);
            return self.fail(root.error(BAD_VALUE, message));
        };
        self.side_file = Some(SideFile::default());
        let component = Component {
            name: root.text.clone(),
            model,
            arguments: Vec::new(),
            span: root.span,
        };
        Some(Some(Shell::new(self.module, &component, &[])))
    }

    /// The real root, once all sections are read.
    pub fn close_side_file(
        &mut self,
        top: &'a Section,
        shell: Option<&Shell>,
        root: ModelId,
    ) -> Option<ModelId> {
        let (Some(side_file), Some(shell)) = (self.side_file.take(), shell) else {
            return Some(root);
        };
        if !self.is_unedited(top) {
            for id in side_file.fused {
                if let ModelKind::Coupled(coupled) = &mut self.module[id].kind {
                    coupled.fused = None;
                }
            }
        }
        let only_component = |model: &Model| match &model.as_coupled()?.components.raw[..] {
            [only] => Some(only.clone()),
            _ => None,
        };
        let inner = top.key(ROOT_KEY).and_then(|_| {
            only_component(&self.module[root])
                .zip(only_component(&self.module[shell.component.model]))
        });
        let (root, shell) = match inner {
            Some((inner, shell)) => {
                for (id, value) in inner.arguments {
                    if !shell.arguments.contains(&(id, value.clone())) {
                        self.module[inner.model].parameters[id].default = Some(value);
                    }
                }
                (inner.model, shell.model)
            }
            None => (root, shell.component.model),
        };
        // The root is known to users by the name that its shell has taken.
        let name = self.module[shell].name.clone();
        self.module[shell].name = std::mem::replace(&mut self.module[root].name, name);
        Some(root)
    }

    fn is_unedited(&self, top: &Section) -> bool {
        let files = self.document.files.iter().chain(&self.value_files);
        let sums = files.map(|&file| checksum(&self.context.text(file)));
        let sum = format!("{:016x}", sums.fold(0, u64::wrapping_add));
        top.values(CHECKSUM_KEY)
            .first()
            .is_some_and(|written| written.is(&sum))
    }
}

/// A watch of a shell, made to read the components that the `.ma` lists. `None` if one is gone.
pub fn carry_watch(
    module: &Module,
    watch: &Watch,
    shells: &IndexVec<ComponentId, Component>,
    successors: &IndexVec<ComponentId, Option<(ComponentId, ModelId)>>,
) -> Option<Watch> {
    let carry = |expression: &Expr| {
        let ExprKind::Member(old, observable) = expression.kind else {
            return Some(None);
        };
        let (new, model) = successors[old]?;
        let described = module[shells[old].model].describe(observable)?;
        let observable = match module[model].describe(observable) {
            Some(same) if same == described => observable,
            _ => module[model].observable_named(described.0)?,
        };
        let has_same_type = module[model].describe(observable)?.1 == described.1;
        has_same_type.then_some(Some(ExprKind::Member(new, observable)))
    };
    let mut watch = watch.clone();
    let mut is_whole = true;
    watch
        .value
        .rewrite(&mut |expression| match carry(expression) {
            Some(Some(member)) => expression.kind = member,
            Some(None) => {}
            None => is_whole = false,
        });
    is_whole.then_some(watch)
}
