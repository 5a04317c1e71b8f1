//! The code that is being written, and its variables.

use std::rc::Rc;

use devsc_ir::{
    Block, Builtin, Callee, Expr, ExprKind, IndexVec, ListEdit, LocalId, Name, Span, Statement,
    StatementKind, Type, Variable,
};
use indexmap::IndexSet;

use super::fold::{self, Fold};
use super::{Bounds, Form, Shape};
use crate::analog::QuantityId;
use crate::digital::{Aspect, TargetId, ViewId};
use crate::elaborator::{Elaborator, Lowered};

pub type Variables = IndexVec<LocalId, Declared>;

pub struct Declared {
    pub name: Name,
    pub ty: Type,
    pub owner: Owner,
}

/// What a variable turns into once the code that uses it is finished. A function takes each variable
/// that is not its own as one more parameter.
#[derive(Clone)]
pub enum Owner {
    Local,
    /// The processes that use it become one model. The block gives it its first value.
    Shared(Rc<Block>),
    /// Each model has a copy of its own.
    Private(Rc<Block>),
    View(ViewId, Aspect),
    /// It stands for the driver of a signal until the drivers of the process are known.
    Target(TargetId),
    Quantity(QuantityId),
    /// The time, in femtoseconds or in seconds as its type says.
    Now,
    /// `domain`, in an equation.
    Domain,
}

/// A value or a place, with its subtype.
#[derive(Clone)]
pub struct Val {
    pub expr: Expr,
    pub shape: Rc<Shape>,
    /// It is a slice: its elements are those of `expr` from here on.
    pub start: Option<Expr>,
}

impl Val {
    pub fn new(expr: Expr, shape: Rc<Shape>) -> Val {
        Val {
            expr,
            shape,
            start: None,
        }
    }

    /// The bounds of an array.
    pub fn bounds(&self) -> Bounds {
        self.shape
            .bounds()
            .cloned()
            .unwrap_or_else(|| Bounds::counted(Expr::int(0)))
    }

    pub fn length(&self) -> Expr {
        self.bounds().length()
    }

    /// The element at an offset from the left.
    pub fn at(&self, offset: Expr) -> Val {
        let offset = self
            .start
            .clone()
            .map_or(offset.clone(), |start| start.plus(offset));
        Val::new(self.expr.clone().element(offset), self.shape.element())
    }

    pub fn field(&self, position: usize) -> Val {
        let shape = match &self.shape.form {
            Form::Record(fields) => &fields[position],
            _ => &self.shape,
        };
        Val::new(fold::field(self.expr.clone(), position), Rc::clone(shape))
    }

    /// The value as one expression: an array if its length is known, and otherwise a list.
    pub fn whole(&self) -> Expr {
        let Some(element) = self.expr.ty.element() else {
            return self.expr.clone();
        };
        let length = self.length();
        let ty = sequence_type(element.clone(), &length);
        match (&self.start, &self.expr.kind, length.known_int()) {
            (None, ..) => self.expr.clone().to(ty),
            (Some(_), _, Some(0)) => Expr::zero(ty),
            (Some(_), ExprKind::Composite(_), Some(count)) => fold::composite(
                (0..count).map(|at| self.at(Expr::int(at)).expr).collect(),
                ty,
            ),
            (Some(start), ..) => {
                fold::builtin(Builtin::Slice, [self.expr.clone(), start.clone(), length]).to(ty)
            }
        }
    }

    pub fn is_constant(&self) -> bool {
        self.expr.as_constant().is_some()
            && self.start.iter().all(|it| it.known_int().is_some())
            && self.shape.is_static()
    }
}

pub fn sequence_type(element: Type, length: &Expr) -> Type {
    match length
        .known_int()
        .and_then(|length| u32::try_from(length).ok())
    {
        Some(length) => Type::array(element, length),
        None => Type::list(element),
    }
}

/// What code is being lowered for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    /// A declaration outside all processes; each value must be a constant.
    Elaboration,
    Process,
    Function,
    /// An equation is one expression, so nothing in it is checked or saved.
    Equation,
}

/// What a `return` or an `exit` may have to leave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Enclosure {
    Loop,
    /// A procedure that is expanded in place.
    Expansion,
}

pub struct Frame {
    pub setting: Setting,
    pub statements: Block,
    pub enclosures: Vec<Enclosure>,
    /// The subtype of the function's result, and the value of each `return` so far.
    pub result: Option<Rc<Shape>>,
    pub returned: Vec<Val>,
    /// The statement at hand. In a built-in package there is none, so faults point at the caller.
    pub span: Span,
    pub is_built_in: bool,
    /// Whether the process may have passed a branch or a `wait` by now.
    pub has_begun: bool,
}

impl Frame {
    pub fn new(setting: Setting, span: Span) -> Frame {
        Frame {
            setting,
            statements: Vec::new(),
            enclosures: Vec::new(),
            result: None,
            returned: Vec::new(),
            span,
            is_built_in: false,
            has_begun: false,
        }
    }

    pub fn elaborating() -> Frame {
        Frame::new(Setting::Elaboration, Span::NONE)
    }
}

/// The variables that some code uses, in the order of their first use.
pub fn variables_of<'e>(
    block: &[Statement],
    expressions: impl IntoIterator<Item = &'e Expr>,
) -> IndexSet<LocalId> {
    let mut found = IndexSet::new();
    let mut note = |expression: &Expr| {
        if let ExprKind::Variable(Variable::Local(id)) = expression.kind {
            found.insert(id);
        }
    };
    block
        .iter()
        .for_each(|statement| statement.walk_expressions(&mut note));
    expressions
        .into_iter()
        .for_each(|expression| expression.walk(&mut note));
    found
}

fn is_cheap(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Constant(_) | ExprKind::Variable(_) => true,
        ExprKind::Field(inner, _) => is_cheap(inner),
        ExprKind::Cast(inner) => inner.ty.is_discrete() && is_cheap(inner),
        _ => false,
    }
}

impl Elaborator<'_, '_, '_> {
    pub fn variable(&mut self, name: impl Into<Name>, ty: Type, owner: Owner) -> Expr {
        let id = self.program.variables.push(Declared {
            name: name.into(),
            ty: ty.clone(),
            owner,
        });
        Expr::local(id, ty)
    }

    pub fn local(&mut self, name: &str, ty: Type) -> Expr {
        self.variable(name, ty, Owner::Local)
    }

    pub fn owner_of(&self, place: &Expr) -> Option<&Owner> {
        match place.root()? {
            Variable::Local(id) => Some(&self.program.variables[id].owner),
            _ => None,
        }
    }

    pub fn emit(&mut self, statement: Statement) {
        self.frame.statements.push(statement.at(self.frame.span));
    }

    pub fn assign(&mut self, place: Expr, value: Expr) {
        self.emit(Statement::assign(place, value));
    }

    /// `value` has the type of the whole target.
    pub fn store(&mut self, target: &Val, value: Expr) {
        match target.start.clone() {
            Some(start) => self.emit(Statement::edit(
                target.expr.clone(),
                ListEdit::Overwrite {
                    start,
                    values: value,
                },
            )),
            None => self.assign(target.expr.clone(), value.to(target.expr.ty.clone())),
        }
    }

    pub fn branch(&mut self, condition: Expr, then: Block, otherwise: Block) {
        match condition.known_bool() {
            Some(holds) => self
                .frame
                .statements
                .extend(if holds { then } else { otherwise }),
            None => self.emit(Statement::branch(condition, then, otherwise)),
        }
    }

    /// Calls a function of `support.devs` that ends the run, if the condition holds.
    pub fn fail_if(&mut self, condition: Expr, fault: &str, arguments: Vec<Expr>) {
        if self.frame.setting != Setting::Equation || condition.known_bool() == Some(true) {
            let call = Statement::call(Callee::Function(self.program.support(fault)), arguments)
                .at(self.frame.span);
            self.branch(condition, vec![call], Vec::new());
        }
    }

    pub fn require(&mut self, condition: Expr, otherwise: &str) {
        self.fail_if(fold::not(condition), "fault", vec![Expr::text(otherwise)]);
    }

    /// The present value of an expression, safe from later assignments.
    pub fn save(&mut self, value: Expr) -> Expr {
        if value.as_constant().is_some() || self.frame.setting == Setting::Equation {
            return value;
        }
        let saved = self.local("t", value.ty.clone());
        self.assign(saved.clone(), value);
        saved
    }

    /// An expression that can be written several times at no cost.
    pub fn cheap(&mut self, value: Expr) -> Expr {
        if is_cheap(&value) {
            value
        } else {
            self.save(value)
        }
    }

    /// The same for a composite value, which is not copied if it is a place.
    pub fn reusable(&mut self, value: Val) -> Val {
        let expr = if value.expr.root().is_some() {
            value.expr
        } else {
            self.cheap(value.expr)
        };
        Val { expr, ..value }
    }

    /// A place whose indices no longer change.
    pub fn pinned(&mut self, mut place: Val) -> Val {
        let mut part = &mut place.expr;
        while let ExprKind::Index(_) | ExprKind::Field(..) = part.kind {
            let Some((whole, index)) = part.operands_mut().split_first_mut() else {
                break;
            };
            if let [index] = index {
                *index = self.save(index.clone());
            }
            part = whole;
        }
        place.start = place.start.map(|start| self.save(start));
        place
    }

    /// Runs `lower`, and gives the statements that it has written apart.
    pub fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<(Block, T)> {
        let outer = std::mem::take(&mut self.frame.statements);
        let result = lower(self);
        let inner = std::mem::replace(&mut self.frame.statements, outer);
        Ok((inner, result?))
    }

    pub fn in_frame<T>(
        &mut self,
        frame: Frame,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<(Frame, T)> {
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = lower(self);
        let inner = std::mem::replace(&mut self.frame, outer);
        Ok((inner, result?))
    }

    /// Writes a loop over the offsets below `count`.
    pub fn repeat(
        &mut self,
        count: Expr,
        round: impl FnOnce(&mut Self, Expr) -> Lowered<()>,
    ) -> Lowered<()> {
        let counter = self.program.variables.next_idx();
        let offset = self.local("k", Type::Int);
        let (body, ()) = self.apart(|this| round(this, offset))?;
        self.emit(Statement::count(counter, Expr::int(0), count, body));
        Ok(())
    }

    /// A fresh array or list of this many elements.
    pub fn room(&mut self, element: Type, length: &Expr) -> Expr {
        let room = self.local("a", sequence_type(element, length));
        if let Type::List(_) = room.ty {
            self.emit(Statement::edit(
                room.clone(),
                ListEdit::Resize {
                    length: length.clone(),
                },
            ));
        }
        room
    }

    /// The array whose elements `element` gives by their offset.
    pub fn tabulate(
        &mut self,
        ty: Type,
        length: Expr,
        mut element: impl FnMut(&mut Self, Expr) -> Lowered<Expr>,
    ) -> Lowered<Expr> {
        if let Some(count) = length
            .known_int()
            .filter(|_| self.frame.setting == Setting::Equation)
        {
            let parts = self.each(0..count, |this, at| element(this, Expr::int(at)))?;
            return Ok(fold::composite(parts, sequence_type(ty, &length)));
        }
        let room = self.room(ty, &length);
        self.repeat(length, |this, offset| {
            element(this, offset.clone())
                .map(|value| this.assign(room.clone().index(offset), value))
        })?;
        Ok(room)
    }

    pub fn leave(&mut self, kind: StatementKind) {
        self.emit(Statement::new(kind));
    }
}
