//! Counts, numbers and times as words, and the parameters that can stand for them.

use devsc_diagnostics::Diagnostic;
use devsc_ir::{ParameterId, Time, Type, Value};

use super::{Word, unknown};
use crate::net::{Net, Parameter};
use crate::timing::{Amount, Delay, Law};
use crate::{DUPLICATE, INVALID};

impl Word {
    pub(super) fn integer(&self) -> Result<i64, Diagnostic> {
        let parsed = Value::parse(&self.text, &Type::Int)
            .ok()
            .and_then(|value| value.as_int());
        parsed.ok_or_else(|| self.is_not("a whole number of at most 63 bits"))
    }

    pub(super) fn count(&self) -> Result<i64, Diagnostic> {
        Some(self.integer()?)
            .filter(|count| *count >= 0)
            .ok_or_else(|| self.is_not("a count of tokens"))
    }

    pub(super) fn number(&self) -> Result<f64, Diagnostic> {
        let parsed = self
            .text
            .trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
        parsed.ok_or_else(|| self.is_not("a number"))
    }

    /// A time that comes.
    pub(super) fn time(&self) -> Result<Time, Diagnostic> {
        match self.text.parse::<Time>() {
            Ok(time) if time >= Time::ZERO && time.is_finite() => Ok(time),
            Ok(_) => Err(self.is_not("a time that comes")),
            Err(why) => Err(Diagnostic::error(INVALID, self.span, why.to_string())),
        }
    }

    fn is_literal(&self) -> bool {
        self.text
            .starts_with(|first: char| first.is_ascii_digit() || "-.".contains(first))
    }

    fn number_or_time(&self) -> Result<Value, Diagnostic> {
        self.number()
            .map(Value::Real)
            .or_else(|_| self.time().map(Value::Time))
    }
}

impl Net {
    pub(super) fn declare_parameter(
        &mut self,
        name: &Word,
        value: &Word,
    ) -> Result<(), Diagnostic> {
        if name.is_literal() {
            return Err(name.is_not("a name for a parameter"));
        }
        if let Ok(first) = self.parameter(name) {
            let problem = Diagnostic::error(
                DUPLICATE,
                name.span,
                format!("`{}` is declared twice", name.text),
            );
            return Err(problem.also(self.parameters[first].span, "first here"));
        }
        let value = value.number_or_time()?;
        self.parameters.push(Parameter {
            name: name.text.clone(),
            value,
            span: name.span,
        });
        Ok(())
    }

    /// A parameter that counts tokens becomes a whole number.
    pub(super) fn read_count(&mut self, word: &Word) -> Result<Amount, Diagnostic> {
        if word.is_literal() {
            return word.count().map(Amount::count);
        }
        let id = self.parameter(word)?;
        let parameter = &mut self.parameters[id];
        let shown = crate::timing::show(&parameter.value);
        parameter.value =
            Value::parse(&shown, &Type::Int).map_err(|_| word.is_not("a whole number"))?;
        Ok(Amount::Parameter(id))
    }

    pub(super) fn read_time(&self, word: &Word) -> Result<Amount, Diagnostic> {
        match word.is_literal() {
            true => word.time().map(Amount::time),
            false => self.parameter(word).map(Amount::Parameter),
        }
    }

    /// A number without a unit.
    pub(super) fn read_number(&self, word: &Word) -> Result<Amount, Diagnostic> {
        let amount = self.read_argument(word)?;
        match self.value(&amount) {
            Value::Time(_) => Err(word.is_not("a number without a unit")),
            _ => Ok(amount),
        }
    }

    pub(super) fn read_draw(
        &self,
        law: &Word,
        arguments: &[Word],
        offset: Time,
    ) -> Result<Delay, Diagnostic> {
        let known = <Law as strum::VariantNames>::VARIANTS;
        let law = law
            .text
            .parse()
            .map_err(|_| unknown("distribution", law).suggest(&law.text, known))?;
        let arguments = arguments
            .iter()
            .map(|word| self.read_argument(word))
            .collect::<Result<_, _>>()?;
        Ok(Delay::Drawn {
            law,
            arguments,
            offset,
        })
    }

    fn read_argument(&self, word: &Word) -> Result<Amount, Diagnostic> {
        match word.is_literal() {
            true => word.number_or_time().map(Amount::Literal),
            false => self.parameter(word).map(Amount::Parameter),
        }
    }

    fn parameter(&self, name: &Word) -> Result<ParameterId, Diagnostic> {
        let known = self.parameters.iter().map(|parameter| &parameter.name);
        let found = self
            .parameters
            .position(|parameter| parameter.name == name.text);
        found.ok_or_else(|| unknown("parameter", name).suggest(&name.text, known))
    }
}
