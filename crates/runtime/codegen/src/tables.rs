//! Data that machine code points at, and that must live as long as it does.

use std::any::Any;
use std::sync::Arc;

use devsc_interpreter::{Fault, Outcome};
use devsc_ir::{Expr, ExprKind, Name, Span, Type};
use devsc_layout::Layout;
use rustc_hash::FxHashMap;

/// Offsets in machine code have 32 bits.
const LARGEST_VALUE: usize = 1 << 30;

/// A place in the code where a fault can arise.
pub(crate) struct Site {
    pub span: Span,
    pub cause: Cause,
}

pub(crate) enum Cause {
    /// The two numbers are the index and the length.
    Index,
    /// The interpreter words the fault, by doing this operation on the two numbers.
    Operation(Expr),
    Fuel,
    Depth,
    NoResult(Name),
    /// A callee has set the fault already, and may have left it without a span.
    Callee,
}

/// An operator, a builtin or a cast that the interpreter does for machine code.
pub(crate) struct Operation {
    pub expression: Expr,
    pub operands: Vec<Arc<Layout>>,
    pub result: Arc<Layout>,
}

/// The top of an expression. Its operands keep their types and nothing else.
pub(crate) fn shell(expression: &Expr) -> Expr {
    let blank = |operand: &Expr| Expr::new(ExprKind::Now, operand.ty.clone());
    let kind = match &expression.kind {
        ExprKind::Unary(operator, operand) => ExprKind::Unary(*operator, Box::new(blank(operand))),
        ExprKind::Binary(operator, operands) => {
            ExprKind::Binary(*operator, Box::new(operands.each_ref().map(blank)))
        }
        ExprKind::Builtin(builtin, operands) => {
            ExprKind::Builtin(*builtin, operands.iter().map(blank).collect())
        }
        ExprKind::Cast(operand) => ExprKind::Cast(Box::new(blank(operand))),
        other => other.clone(),
    };
    Expr::new(kind, expression.ty.clone())
}

#[derive(Default)]
pub(crate) struct Tables {
    kept: Vec<Arc<dyn Any + Send + Sync>>,
    layouts: FxHashMap<Type, Arc<Layout>>,
}

impl Tables {
    /// Keeps a value for as long as the code lives, and gives its address.
    pub fn keep<T: Any + Send + Sync>(&mut self, value: T) -> usize {
        let value = Arc::new(value);
        let address = Arc::as_ptr(&value).expose_provenance();
        self.kept.push(value);
        address
    }

    /// The layout lives as long as the code does.
    pub fn layout(&mut self, ty: &Type) -> Outcome<Arc<Layout>> {
        if let Some(layout) = self.layouts.get(ty) {
            return Ok(Arc::clone(layout));
        }
        let layout = Arc::new(addressable(Layout::of(ty))?);
        self.layouts.insert(ty.clone(), Arc::clone(&layout));
        Ok(layout)
    }
}

pub(crate) fn addressable(layout: Layout) -> Outcome<Layout> {
    fn fits(layout: &Layout) -> bool {
        layout.size <= LARGEST_VALUE
            && match layout.element() {
                Some(element) => fits(element),
                None => layout.parts().all(|(_, field)| fits(field)),
            }
    }
    if fits(&layout) {
        Ok(layout)
    } else {
        Err(Fault::new(
            "a variable here would be larger than a gigabyte",
        ))
    }
}
