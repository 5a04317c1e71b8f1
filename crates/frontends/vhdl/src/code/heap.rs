//! Access types. Each has a list of cells, and a pointer is one more than the index of its cell.

use std::rc::Rc;

use devsc_ir::{self as ir, Builtin, Field, ListEdit, Statement, Type};

use super::conform::unbounded;
use super::fold::{self, Fold};
use super::{Owner, Shape, Val};
use crate::design::{Expr, TypeId, TypeKind};
use crate::elaborator::{Elaborator, Lowered};

struct Heap {
    cells: ir::Expr,
    /// The pointers that can be handed out again.
    free: ir::Expr,
    designated: Rc<Shape>,
    /// What a cell holds besides its bounds.
    stored: Rc<Shape>,
}

fn length(list: &ir::Expr) -> ir::Expr {
    fold::builtin(Builtin::Length, [list.clone()])
}

impl<'a> Elaborator<'a, '_, '_> {
    fn heap(&mut self, pointer: TypeId) -> Lowered<Heap> {
        let base = self.design.base(pointer);
        let designated = match self.design[base].kind {
            TypeKind::Access(designated) => self.shape(designated)?,
            _ => self.shape(base)?,
        };
        let stored = if designated.is_static() {
            Rc::clone(&designated)
        } else {
            unbounded(&designated)
        };
        let cell = self.boxed_type(&stored);
        let key = (base, cell.clone());
        let heap = match self.program.heaps.get(&key) {
            Some(heap) => heap.clone(),
            None => {
                let fields = [("cells", cell), ("free", Type::Int)].map(|(name, ty)| Field {
                    name: name.into(),
                    ty: Type::list(ty),
                });
                let name = format!("{}_heap", self.design[base].name);
                let heap = self.variable(
                    &name,
                    Type::record(&name, fields.into()),
                    Owner::Private(Rc::default()),
                );
                self.program.heaps.insert(key, heap.clone());
                heap
            }
        };
        Ok(Heap {
            cells: heap.clone().field(0),
            free: heap.field(1),
            designated,
            stored,
        })
    }

    pub fn allocate(
        &mut self,
        pointer: TypeId,
        subtype: TypeId,
        value: Option<Expr<'a>>,
    ) -> Lowered<ir::Expr> {
        let heap = self.heap(pointer)?;
        let value = match value {
            Some(value) => self.value(value)?,
            None => {
                let shape = self.shape(subtype)?;
                Val::new(self.default_value(&shape)?, shape)
            }
        };
        let value = self.conform(value, &heap.designated)?;
        let cell = self.boxed(&value, &heap.stored)?;
        let (result, last) = (
            self.local("pointer", Type::Int),
            length(&heap.free).minus(ir::Expr::int(1)),
        );
        let grow = vec![
            Statement::edit(
                heap.cells.clone(),
                ListEdit::Resize {
                    length: length(&heap.cells).plus(ir::Expr::int(1)),
                },
            ),
            Statement::assign(result.clone(), length(&heap.cells)),
        ];
        let reuse = vec![
            Statement::assign(result.clone(), heap.free.clone().index(last.clone())),
            Statement::edit(heap.free.clone(), ListEdit::Remove { index: last }),
        ];
        self.branch(length(&heap.free).is(ir::Expr::int(0)), grow, reuse);
        self.assign(
            heap.cells.index(result.clone().minus(ir::Expr::int(1))),
            cell,
        );
        Ok(result)
    }

    pub fn dereference(&mut self, pointer: Expr<'a>) -> Lowered<Val> {
        let (heap, pointer) = (self.heap(pointer.ty)?, self.scalar(pointer)?);
        let pointer = self.save(pointer);
        self.require(
            pointer.clone().differs_from(ir::Expr::int(0)),
            "this pointer is null",
        );
        Ok(self.unboxed(
            heap.cells.index(pointer.minus(ir::Expr::int(1))),
            &heap.stored,
        ))
    }

    pub fn deallocate(&mut self, pointer: Expr<'a>) -> Lowered<()> {
        let (heap, pointer) = (self.heap(pointer.ty)?, self.scalar(pointer)?);
        let release = vec![
            Statement::edit(heap.free, ListEdit::Push(pointer.clone())),
            Statement::assign(pointer.clone(), ir::Expr::int(0)),
        ];
        self.branch(pointer.differs_from(ir::Expr::int(0)), release, Vec::new());
        Ok(())
    }
}
