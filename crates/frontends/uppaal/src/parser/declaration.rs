//! Types, declarations and the system definition.

use devsc_timed::Fallible;

use super::Parser;
use crate::ast::{
    Declaration, Dimension, Function, Initialiser, Instance, System, Type, TypeKind, Variable,
};
use crate::lexer::Kind;
use crate::unsupported;

const TYPE_WORDS: [&str; 13] = [
    "const",
    "meta",
    "urgent",
    "broadcast",
    "void",
    "bool",
    "int",
    "scalar",
    "clock",
    "chan",
    "struct",
    "double",
    "hybrid",
];

impl Parser<'_> {
    pub fn declarations(&mut self) -> Fallible<Vec<Declaration>> {
        let mut declarations = Vec::new();
        while !self.is_at_end() {
            if !self.eat(";") {
                declarations.push(self.declaration()?);
            }
        }
        Ok(declarations)
    }

    pub fn parameters(&mut self) -> Fallible<Vec<Variable>> {
        match self.is_at_end() {
            true => Ok(Vec::new()),
            false => self.list(Self::parameter),
        }
    }

    pub fn system(&mut self) -> Fallible<System> {
        let mut system = System::default();
        while !self.eat("system") {
            if self.is_at_end() {
                return Err(self.expected("a `system` line"));
            } else if matches!(self.peek(1), "=" | ":=" | "(") {
                system.instances.push(self.instance()?);
            } else if !self.eat(";") {
                system.declarations.push(self.declaration()?);
            }
        }
        system.processes = self.list(Self::name)?;
        if self.peek(0) == "<" {
            return Err(unsupported(self.span(), "process priorities"));
        }
        self.expect(";")?;
        // These only guide UPPAAL's own search and display.
        while self.eat("progress") || self.eat("gantt") {
            self.expect("{")?;
            while !self.is_at_end() && self.peek(0) != "}" {
                self.at += 1;
            }
            self.expect("}")?;
        }
        Ok(system)
    }

    fn instance(&mut self) -> Fallible<Instance> {
        let name = self.name()?;
        let parameters = match self.eat("(") {
            true => self.list_until(")", Self::parameter)?,
            false => Vec::new(),
        };
        if !self.eat(":=") {
            self.expect("=")?;
        }
        let template = self.name()?;
        self.expect("(")?;
        let arguments = self.list_until(")", Self::expression)?;
        self.expect(";")?;
        Ok(Instance {
            name,
            parameters,
            template,
            arguments,
        })
    }

    pub(super) fn is_at_declaration(&self) -> bool {
        let are_two_words = self.is_kind(0, Kind::Word) && self.is_kind(1, Kind::Word);
        TYPE_WORDS.contains(&self.peek(0))
            || are_two_words && !matches!(self.peek(1), "and" | "or" | "imply" | "xor")
    }

    pub(super) fn declaration(&mut self) -> Fallible<Declaration> {
        let refused = match [self.peek(0), self.peek(1)] {
            ["chan", "priority"] => Some("channel priorities"),
            ["import", _] => Some("external functions"),
            ["dynamic", _] => Some("dynamic templates"),
            ["before_update" | "after_update", _] => Some("`before_update` and `after_update`"),
            _ => None,
        };
        if let Some(constructs) = refused {
            return Err(unsupported(self.span(), constructs));
        }
        if self.eat("typedef") {
            let ty = self.ty()?;
            return self.declarators(&ty).map(Declaration::Types);
        }
        let ty = self.ty()?;
        if self.peek(1) != "(" {
            return self
                .list_until(";", |it| it.variable(&ty))
                .map(Declaration::Variables);
        }
        let name = self.name()?;
        self.expect("(")?;
        Ok(Declaration::Function(Box::new(Function {
            result: ty,
            name,
            parameters: self.list_until(")", Self::parameter)?,
            body: self.block()?,
        })))
    }

    fn declarators(&mut self, ty: &Type) -> Fallible<Vec<Variable>> {
        self.list_until(";", |it| it.declarator(ty))
    }

    fn parameter(&mut self) -> Fallible<Variable> {
        let ty = self.ty()?;
        let is_reference = self.eat("&");
        Ok(Variable {
            is_reference,
            ..self.declarator(&ty)?
        })
    }

    fn variable(&mut self, ty: &Type) -> Fallible<Variable> {
        let mut variable = self.declarator(ty)?;
        if self.eat("=") || self.eat(":=") {
            variable.initialiser = Some(self.initialiser()?);
        }
        Ok(variable)
    }

    fn declarator(&mut self, ty: &Type) -> Fallible<Variable> {
        let name = self.name()?;
        let mut dimensions = Vec::new();
        self.nested(|this| {
            while this.eat("[") {
                this.deepen()?;
                dimensions.push(match TYPE_WORDS.contains(&this.peek(0)) {
                    true => Dimension::Type(this.ty()?),
                    false => Dimension::Size(this.expression()?),
                });
                this.expect("]")?;
            }
            Ok(())
        })?;
        Ok(Variable {
            ty: ty.clone(),
            name,
            is_reference: false,
            dimensions,
            initialiser: None,
        })
    }

    fn initialiser(&mut self) -> Fallible<Initialiser> {
        let start = self.span();
        if !self.eat("{") {
            return self.expression().map(Initialiser::Value);
        }
        let items = self.nested(|it| it.list_until("}", Self::initialiser))?;
        Ok(Initialiser::List(items, self.since(start)))
    }

    pub(super) fn ty(&mut self) -> Fallible<Type> {
        let start = self.span();
        let is_constant = self.eat("const");
        // Keeping a `meta` variable in the state is always safe.
        self.eat("meta");
        let (urgent, broadcast) = (self.eat("urgent"), self.eat("broadcast"));
        if !self.is_kind(0, Kind::Word) {
            return Err(self.expected("a type"));
        } else if (urgent || broadcast) && self.peek(0) != "chan" {
            return Err(self.expected("`chan`"));
        }
        let name = self.name()?;
        let kind = match name.text.as_str() {
            "void" => TypeKind::Void,
            "bool" => TypeKind::Bool,
            "clock" => TypeKind::Clock,
            "chan" => TypeKind::Channel { urgent, broadcast },
            "int" if self.eat("[") => {
                let low = self.expression()?;
                self.expect(",")?;
                let high = self.expression()?;
                self.expect("]")?;
                TypeKind::Int(Some(Box::new([low, high])))
            }
            "int" => TypeKind::Int(None),
            "scalar" => {
                self.expect("[")?;
                let size = self.expression()?;
                self.expect("]")?;
                TypeKind::Scalar(Box::new(size))
            }
            "struct" => TypeKind::Struct(self.nested(Self::fields)?),
            "double" => return Err(unsupported(name.span, "floating-point numbers")),
            "hybrid" => return Err(unsupported(name.span, "hybrid clocks")),
            "string" => return Err(unsupported(name.span, "strings")),
            _ => TypeKind::Named(name),
        };
        Ok(Type {
            is_constant,
            kind,
            span: self.since(start),
        })
    }

    fn fields(&mut self) -> Fallible<Vec<Variable>> {
        self.expect("{")?;
        let mut fields = Vec::new();
        while fields.is_empty() || !self.eat("}") {
            let ty = self.ty()?;
            fields.extend(self.declarators(&ty)?);
        }
        Ok(fields)
    }
}
