//! Instances of atomic classes, and the values of their parameters.

use devsc_ir::{Expr, ModelId, Name, ParameterId, Type, Value};
use devsc_rules::Word;
use devsc_rules::written::{LIBRARY_PREFIX, parameter_names, read_value};

use crate::container::Section;
use crate::reader::{Arguments, Reader};
use crate::side_file::Shell;
use crate::{BAD_VALUE, MISSING_KEY};

impl<'a> Reader<'a, '_> {
    pub fn atomic(
        &mut self,
        entry: &Word,
        name: &str,
        class: &str,
        shell: Option<&Shell>,
    ) -> Option<(ModelId, Arguments)> {
        let model = self.class(entry, class)?;
        let shell = shell.filter(|shell| shell.component.model == model);
        let section = self.document.section(name);
        let mut arguments = shell
            .map(|shell| shell.component.arguments.clone())
            .unwrap_or_default();
        let mut is_whole = true;
        for (id, key) in parameter_names(&self.module[model]).into_iter_enumerated() {
            let ty = self.module[model].parameters[id].ty.clone();
            match section.and_then(|section| self.optional(section, &key)) {
                Some(word) => match self.parameter_value(word, &key, &ty) {
                    Some(value) => set(
                        &mut arguments,
                        shell,
                        id,
                        Expr::constant(value, ty).at(word.span),
                    ),
                    None => is_whole = false,
                },
                None if arguments.iter().any(|(given, _)| *given == id) => {}
                None => match self.implied_value(model, &key, section) {
                    Some(value) => arguments.push((id, Expr::constant(value?, ty).at(entry.span))),
                    None if self.is_required(model, id, &arguments) => {
                        let message = format!("`{name}` needs a value for `{key}`");
                        let help = format!("write `{key} : VALUE` in a section `[{name}]`");
                        self.context
                            .report(entry.error(MISSING_KEY, message).help(help));
                        is_whole = false;
                    }
                    None => {}
                },
            }
        }
        is_whole.then_some((model, arguments))
    }

    fn parameter_value(&mut self, word: &Word, key: &str, ty: &Type) -> Option<Value> {
        if let Some(value) = read_value(&word.text, ty) {
            if *ty == Type::Time && word.text.matches(':').count() == 2 {
                self.only_lenient(word, "a time with three fields");
            }
            return Some(value);
        }
        let expected = match ty {
            Type::Int => return self.integer(word).map(Value::Int),
            Type::Real => "a number".to_owned(),
            Type::Time => "a time, such as 00:00:01:500".to_owned(),
            Type::Enum(ty) => format!("one of {}", ty.variants.join(", ")),
            _ => format!("a value of type `{ty}`"),
        };
        self.fail(word.error(BAD_VALUE, format!("`{key}` takes {expected}")))
    }

    pub fn library_name(&self, model: ModelId) -> Option<&str> {
        self.module[model].name.strip_prefix(LIBRARY_PREFIX)
    }

    /// A value that CD++'s own classes do not take from one key. The inner `None` is a failure.
    fn implied_value(
        &mut self,
        model: ModelId,
        key: &str,
        section: Option<&'a Section>,
    ) -> Option<Option<Value>> {
        match (self.library_name(model)?, key) {
            ("pnPlace", "id") => Some(Some(Value::Int(self.listed_count() as i64))),
            ("MooreState", "Transitions") => Some(self.transitions(section?)),
            _ => None,
        }
    }

    fn is_required(&self, model: ModelId, id: ParameterId, given: &Arguments) -> bool {
        let parameter = &self.module[model].parameters[id];
        let distribution =
            given
                .iter()
                .find_map(|(_, value)| match (&value.ty, value.as_constant()?) {
                    (Type::Enum(ty), Value::Enum(position)) => ty.variants.get(*position as usize),
                    _ => None,
                });
        let keys: &[&str] = match self.library_name(model).and(distribution).map(Name::as_str) {
            Some("constant") => &["value"],
            Some("normal") => &["mean", "deviation"],
            Some("exponential" | "poisson") => &["mean"],
            Some("chi") => &["degreesFreedom"],
            _ => &[],
        };
        parameter.default.is_none() || keys.contains(&parameter.name.as_str())
    }

    /// Each event of a `MooreState`, then its next state.
    fn transitions(&mut self, section: &'a Section) -> Option<Value> {
        let count = self.required(section, "NumberOfTransitions")?;
        let mut codes = Vec::new();
        for number in 1..=self.integer::<u32>(count)? {
            let word = (self.optional(section, &format!("Transition{number}")))
                .or_else(|| self.required(section, &format!("Transition{number:02}")))?;
            let ends = word.text.split_once("->");
            let Some((Ok(event), Ok(next))) =
                ends.map(|(event, next)| (event.parse(), next.parse()))
            else {
                return self
                    .fail(word.error(BAD_VALUE, "a transition is `event->next`, such as `2->1`"));
            };
            codes.extend([event, next].map(Value::Int));
        }
        Some(Value::composite(codes))
    }
}

/// Gives a parameter a constant. If the writer put that very value in the `.ma`, the parameter
/// stays bound as its shell has it, so that it follows `--set`.
pub fn set(arguments: &mut Arguments, shell: Option<&Shell>, id: ParameterId, constant: Expr) {
    if shell.map(|shell| &shell.values[id.index()]) != constant.as_constant() {
        arguments.retain(|(given, _)| *given != id);
        arguments.push((id, constant));
    }
}
