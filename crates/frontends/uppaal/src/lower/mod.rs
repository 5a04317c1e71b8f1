//! Syntax trees to a network: names are resolved, types checked and templates instantiated.

mod expression;
mod formula;
mod function;
mod process;
mod types;
mod variable;

use std::rc::Rc;

use devsc_diagnostics::{Diagnostic, Limits, Span};
use devsc_timed::{Expr, Fallible, Network, Range};
use rustc_hash::FxHashMap;

use crate::ast::{self, Name};
use crate::{NAME, SIZE, TYPE, error};
use function::Signature;
use types::Type;

type Scope = FxHashMap<String, Symbol>;

#[derive(Clone)]
enum Symbol {
    Operand(Operand),
    Type(Type),
    Function(Rc<Signature>),
}

#[derive(Clone)]
struct Operand {
    ty: Type,
    /// The value itself, or the number of the first cell, clock or channel.
    expr: Expr,
    form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Value,
    ReadOnly,
    Writable,
}

pub struct Lowerer {
    pub network: Network,
    pub limits: Limits,
    /// The outermost comes first.
    scopes: Vec<Scope>,
    /// What a query can name inside each process.
    processes: FxHashMap<String, Scope>,
    /// Starts the names of the variables being declared, as in `P(1).`.
    prefix: String,
    /// The result type of the function being lowered.
    result: Option<Type>,
    size: u64,
}

/// The integer types that UPPAAL predefines: the type, the stem of its constants, and its range.
const SIZED_INTEGERS: [(&str, &str, Range); 5] = [
    ("int8_t", "INT8", Range::new(-128, 127)),
    ("uint8_t", "UINT8", Range::new(0, 255)),
    ("int16_t", "INT16", Range::new(-32_768, 32_767)),
    ("uint16_t", "UINT16", Range::new(0, 65_535)),
    ("int32_t", "INT32", Range::ANY),
];

fn mistyped(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    error(TYPE, span, message)
}

fn unknown<'a>(
    message: String,
    name: &Name,
    known: impl Iterator<Item = &'a String>,
) -> Box<Diagnostic> {
    let mut known: Vec<&String> = known.collect();
    known.sort();
    Box::new(Diagnostic::error(NAME, name.span, message).suggest(&name.text, known))
}

fn declared_twice(name: &Name) -> Box<Diagnostic> {
    error(
        NAME,
        name.span,
        format!("`{}` is declared twice", name.text),
    )
}

impl Operand {
    fn value(expr: Expr) -> Operand {
        Operand {
            ty: Type::Int(Range::ANY),
            expr,
            form: Form::Value,
        }
    }
}

impl Symbol {
    fn number(value: i32) -> Symbol {
        Symbol::Operand(Operand::value(Expr::Constant(value)))
    }
}

impl Lowerer {
    pub fn of(model: &ast::Model, limits: Limits) -> Fallible<Lowerer> {
        let mut predefined = Scope::default();
        for (name, stem, range) in SIZED_INTEGERS {
            predefined.insert(name.to_owned(), Symbol::Type(Type::Int(range)));
            predefined.insert(format!("{stem}_MIN"), Symbol::number(range.low));
            predefined.insert(format!("{stem}_MAX"), Symbol::number(range.high));
        }
        let mut lowerer = Lowerer {
            network: Network::default(),
            limits,
            scopes: vec![predefined, Scope::default()],
            processes: FxHashMap::default(),
            prefix: String::new(),
            result: None,
            size: 0,
        };
        lowerer.declare_all(&model.declarations)?;
        lowerer.scopes.push(Scope::default());
        lowerer.declare_all(&model.system.declarations)?;
        lowerer.system(model)?;
        Ok(lowerer)
    }

    fn declare_all(&mut self, declarations: &[ast::Declaration]) -> Fallible<()> {
        for declaration in declarations {
            match declaration {
                ast::Declaration::Variables(all) => {
                    all.iter().try_for_each(|it| self.variable(it))?
                }
                ast::Declaration::Types(all) => self.name_types(all)?,
                ast::Declaration::Function(function) => self.function(function)?,
            }
        }
        Ok(())
    }

    fn define(&mut self, name: &Name, symbol: Symbol) -> Fallible<()> {
        let scope = self.scopes.last_mut().expect("the global scope stays");
        match scope.insert(name.text.clone(), symbol) {
            None => Ok(()),
            Some(_) => Err(declared_twice(name)),
        }
    }

    fn find(&self, name: &Name) -> Option<&Symbol> {
        self.scopes.iter().rev().find_map(|it| it.get(&name.text))
    }

    fn look_up(&self, name: &Name) -> Fallible<Symbol> {
        self.find(name).cloned().ok_or_else(|| {
            let known = self
                .scopes
                .iter()
                .flat_map(Scope::keys)
                .chain(self.processes.keys());
            unknown(format!("`{}` is not declared", name.text), name, known)
        })
    }

    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        self.scopes.push(Scope::default());
        let lowered = lower(self);
        self.scopes.pop();
        lowered
    }

    /// Lowers something once for each value of the binder.
    fn for_each<T>(
        &mut self,
        binder: &ast::Binder,
        mut lower: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let Range { low, high } = self.range_of(&binder.ty)?;
        self.grow(high.abs_diff(low).into(), binder.ty.span)?;
        let with_value = |value| {
            self.scoped(|this| {
                this.define(&binder.name, Symbol::number(value))?;
                lower(this)
            })
        };
        (low..=high).map(with_value).collect()
    }

    fn grow(&mut self, amount: u64, span: Span) -> Fallible<()> {
        self.size = self.size.saturating_add(amount);
        Ok(self.limits.check(SIZE, self.size, span)?)
    }
}
