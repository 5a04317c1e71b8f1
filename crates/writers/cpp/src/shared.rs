//! The types and functions that the classes use.

use devsc_ir::{
    Body, Callee, EnumType, Expr, ExprKind, FunctionId, ModelId, Module, Name, RecordType,
    StatementKind, Type, Value,
};
use devsc_rules::written::show_value;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::code::Code;
use crate::fitness::holds_text;
use crate::names::{Identifiers, quote};
use crate::statement::{Members, Routine};

pub struct Shared<'a> {
    pub module: &'a Module,
    pub identifiers: Identifiers,
    /// Each enumeration and record, after those that it is made of.
    types: IndexMap<Type, Declared>,
    functions: IndexMap<FunctionId, Name>,
    classes: FxHashMap<ModelId, Name>,
}

struct Declared {
    name: Name,
    /// Variants or fields.
    parts: Vec<Name>,
}

impl<'a> Shared<'a> {
    pub fn new(module: &'a Module, classes: &[(ModelId, Name)]) -> Shared<'a> {
        let mut identifiers = Identifiers::new();
        let mut shared = Shared {
            module,
            classes: classes
                .iter()
                .map(|(id, name)| (*id, identifiers.claim(name)))
                .collect(),
            identifiers,
            types: IndexMap::new(),
            functions: IndexMap::new(),
        };
        for (id, _) in classes {
            shared.note_class(*id);
        }
        let mut next = 0;
        while let Some((&id, _)) = shared.functions.get_index(next) {
            module[id].result.iter().for_each(|ty| shared.note_type(ty));
            shared.note_body(&module[id].body);
            next += 1;
        }
        shared
    }

    fn note_class(&mut self, id: ModelId) {
        let model = &self.module[id];
        let Some(atomic) = model.as_atomic() else {
            return;
        };
        let ports = model
            .inputs
            .iter()
            .chain(&model.outputs)
            .map(|port| &port.ty);
        (ports.chain(model.parameters.iter().map(|parameter| &parameter.ty)))
            .chain(atomic.states.iter().map(|state| &state.ty))
            .chain(
                atomic
                    .procedures
                    .iter()
                    .flat_map(|procedure| &procedure.function.result),
            )
            .for_each(|ty| self.note_type(ty));
        (model
            .parameters
            .iter()
            .flat_map(|parameter| &parameter.default))
        .chain(atomic.states.iter().flat_map(|state| &state.initial))
        .chain(&atomic.initial_elapsed)
        .chain([&atomic.time_advance])
        .for_each(|value| value.walk(&mut |inner| self.note_expression(inner)));
        atomic.bodies().for_each(|body| self.note_body(body));
    }

    fn note_body(&mut self, body: &Body) {
        body.locals
            .iter()
            .for_each(|local| self.note_type(&local.ty));
        for statement in &body.statements {
            statement.walk_expressions(&mut |expression| self.note_expression(expression));
            statement.walk(&mut |inner| {
                if let StatementKind::Call {
                    callee: Callee::Function(id),
                    ..
                } = inner.kind
                {
                    self.note_function(id);
                }
            });
        }
    }

    fn note_expression(&mut self, expression: &Expr) {
        self.note_type(&expression.ty);
        if let ExprKind::Call(id, _) = expression.kind {
            self.note_function(id);
        }
    }

    fn note_function(&mut self, id: FunctionId) {
        (self.functions.entry(id)).or_insert_with(|| self.identifiers.claim(&self.module[id].name));
    }

    fn note_type(&mut self, ty: &Type) {
        let (name, parts): (&Name, Vec<&Name>) = match ty {
            Type::Array(element, _) | Type::List(element) => return self.note_type(element),
            _ if self.types.contains_key(ty) => return,
            Type::Enum(it) => (&it.name, it.variants.iter().collect()),
            Type::Record(it) => (
                &it.name,
                it.fields.iter().map(|field| &field.name).collect(),
            ),
            _ => return,
        };
        ty.fields()
            .iter()
            .for_each(|field| self.note_type(&field.ty));
        let name = self.identifiers.claim(name);
        // A field may not hide the type of a later one.
        let mut scope = if ty.fields().is_empty() {
            Identifiers::new()
        } else {
            self.identifiers.clone()
        };
        let parts = parts.into_iter().map(|part| scope.claim(part)).collect();
        self.types.insert(ty.clone(), Declared { name, parts });
    }

    pub fn class_name(&self, id: ModelId) -> Name {
        self.classes[&id].clone()
    }

    pub fn function_name(&self, id: FunctionId) -> &Name {
        &self.functions[&id]
    }

    /// The identifier of a variant or a field.
    pub fn part_name(&self, ty: &Type, position: u32) -> &Name {
        &self.types[ty].parts[position as usize]
    }

    pub fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Bool => "bool".to_owned(),
            Type::Int => "Int".to_owned(),
            Type::Real => "double".to_owned(),
            Type::Time => "Time".to_owned(),
            Type::Text => "Text".to_owned(),
            Type::Array(element, length) => format!("Array<{}, {length}>", self.type_name(element)),
            Type::List(element) => format!("List<{}>", self.type_name(element)),
            Type::Enum(_) | Type::Record(_) => self.types[ty].name.to_string(),
        }
    }

    pub fn declarations(&mut self) -> String {
        let mut code = Code::default();
        for name in ["Array", "Int", "List", "Text", "Time"] {
            code.line(format!("using devsc::{name};"));
        }
        for (ty, declared) in &self.types {
            code.gap();
            match ty {
                Type::Enum(enumeration) => declared.enumeration(&mut code, ty, enumeration),
                Type::Record(record) => self.record(&mut code, declared, record),
                _ => {}
            }
        }
        let members = Members::none(self);
        code.gap();
        for (&id, name) in &self.functions {
            let routine = Routine::new(self, &members, &self.module[id].body);
            code.line(format!(
                "inline {};",
                routine.signature(name, &self.module[id], false)
            ));
        }
        for (&id, name) in &self.functions {
            let mut routine = Routine::new(self, &members, &self.module[id].body);
            let head = format!(
                "inline {}",
                routine.signature(name, &self.module[id], false)
            );
            routine.function(&mut code, &head, &self.module[id]);
        }
        code.text.trim_end().to_owned() + "\n"
    }

    fn record(&self, code: &mut Code, Declared { name, parts }: &Declared, record: &RecordType) {
        code.open(format!("struct {name}"));
        for (part, field) in parts.iter().zip(&record.fields) {
            code.line(format!("{} {part};", self.type_name(&field.ty)));
        }
        code.close(";");
        let tests = parts.iter().map(|part| format!("a.{part} == b.{part}"));
        let tests = tests
            .reduce(|all, test| format!("{all} && {test}"))
            .unwrap_or("true".to_owned());
        let pair = format!("const {name} &a, const {name} &b");
        code.line(format!(
            "inline bool operator==({pair}) {{ return {tests}; }}"
        ));
        code.line(format!(
            "inline bool operator!=({pair}) {{ return !(a == b); }}"
        ));
        code.open(format!(
            "inline void show(devsc::Page &page, const {name} &it)"
        ));
        for (position, (part, field)) in parts.iter().zip(&record.fields).enumerate() {
            let label = format!("{}{}: ", if position == 0 { "{" } else { ", " }, field.name);
            code.line(format!(
                "page.text += {} + devsc::to_text(it.{part});",
                quote(&label)
            ));
        }
        code.line("page.text += \"}\";");
        code.close("");
        if record.fields.iter().any(|field| holds_text(&field.ty)) {
            return;
        }
        for (verb, qualifier) in [("pack", "const "), ("unpack", "")] {
            let calls: String = parts
                .iter()
                .map(|part| format!("{verb}(numbers, it.{part}); "))
                .collect();
            code.line(format!(
                "inline void {verb}(devsc::Numbers &numbers, {qualifier}{name} &it) {{ {calls}}}"
            ));
        }
    }
}

impl Declared {
    fn enumeration(&self, code: &mut Code, ty: &Type, enumeration: &EnumType) {
        code.line(format!(
            "enum class {} {{ {} }};",
            self.name,
            self.parts.join(", ")
        ));
        code.open(format!(
            "inline const std::vector<devsc::Variant> &variants({})",
            self.name
        ));
        code.open("static const std::vector<devsc::Variant> all =");
        for (position, shown) in (0..).zip(&enumeration.variants) {
            let word = show_value(&Value::Enum(position), ty).unwrap_or_default();
            code.line(format!(
                "{{{}, {}}},",
                quote(shown),
                quote(&word.to_ascii_lowercase())
            ));
        }
        code.close(";");
        code.line("return all;");
        code.close("");
    }
}
