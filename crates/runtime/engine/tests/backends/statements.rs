//! Random statements.

use devsc_ir::{
    Block, Callee, Case, Expr, Function, InputId, ListEdit, OutputId, Passing, ProcedureId,
    ReceiveArm, ReportLevel, Statement, StatementKind, Type,
};

use crate::generator::Generator;

impl Generator {
    pub fn block(&mut self, depth: u32) -> Block {
        let count = 1 + depth as usize + self.below(3);
        let statement = |_| {
            let kind = (0..20).find_map(|_| self.statement(depth))?;
            Some(Statement::new(kind).at(self.span()))
        };
        (0..count).filter_map(statement).collect()
    }

    fn statement(&mut self, depth: u32) -> Option<StatementKind> {
        Some(match self.below(24) {
            0..=5 => {
                let place = self.place()?;
                StatementKind::Assign {
                    value: self.expression(&place.ty, 2),
                    place,
                }
            }
            6..=8 => self.edit()?,
            9..=11 => self.call_statement()?,
            12 => StatementKind::Report {
                level: ReportLevel::Print,
                message: self.expression(&Type::Text, 2),
            },
            13..=15 if !self.scope.outputs.is_empty() => {
                let port = self.below(self.scope.outputs.len());
                StatementKind::Send {
                    port: OutputId::new(port),
                    value: self.expression(&self.scope.outputs[port].clone(), 2),
                }
            }
            13..=15 if self.scope.suspends => StatementKind::Suspend,
            13..=15 if depth > 0 && !self.scope.inputs.is_empty() => self.receive(depth - 1),
            16 => self.jump()?,
            17.. if depth > 0 => self.control(depth - 1),
            _ => return None,
        })
    }

    fn jump(&mut self) -> Option<StatementKind> {
        let levels = self.below(self.scope.loops as usize) as u32;
        Some(match self.below(12) {
            0..=3 if self.scope.loops > 0 => StatementKind::Break(levels),
            4..=7 if self.scope.loops > 0 => StatementKind::Continue(levels),
            8 => StatementKind::Return(self.scope.result.clone().map(|ty| self.expression(&ty, 1))),
            9 => StatementKind::Stop,
            10 if self.one_in(3) => StatementKind::Fail(self.expression(&Type::Text, 1)),
            _ => return None,
        })
    }

    fn control(&mut self, depth: u32) -> StatementKind {
        match self.below(7) {
            0..=2 => StatementKind::If {
                condition: self.expression(&Type::Bool, 2),
                then: self.block(depth),
                otherwise: if self.one_in(2) {
                    self.block(depth)
                } else {
                    Vec::new()
                },
            },
            3 => {
                let condition = self.expression(&Type::Bool, 1);
                let mut body = self.loop_body(depth);
                body.extend((!self.one_in(4)).then(|| Statement::new(StatementKind::Break(0))));
                StatementKind::While { condition, body }
            }
            4 | 5 => {
                let (start, end) = (self.index(1), self.expression(&Type::Int, 1));
                let counter = self.scope.body.add_local("i", Type::Int);
                self.scope.readable.push(self.scope.body.local(counter));
                StatementKind::For {
                    counter,
                    start,
                    end,
                    body: self.loop_body(depth),
                }
            }
            _ => self.cases(depth),
        }
    }

    fn loop_body(&mut self, depth: u32) -> Block {
        self.scope.loops += 1;
        let body = self.block(depth);
        self.scope.loops -= 1;
        body
    }

    fn cases(&mut self, depth: u32) -> StatementKind {
        let ty = self.ty();
        let (ty, values) = match &ty {
            Type::Bool => (ty, vec![vec![1..=1]]),
            Type::Enum(it) if it.variants.len() > 2 => (
                ty.clone(),
                vec![vec![0..=0], vec![2..=it.variants.len() as i64 - 1]],
            ),
            _ => (
                Type::Int,
                vec![vec![i64::MIN..=-2, 1..=1], vec![-1..=0], vec![3..=i64::MAX]],
            ),
        };
        let value = self.expression(&ty, 1);
        let cases = values
            .into_iter()
            .map(|values| Case {
                values,
                body: self.block(depth),
            })
            .collect();
        StatementKind::Match {
            value,
            cases,
            otherwise: self.block(depth),
        }
    }

    fn receive(&mut self, depth: u32) -> StatementKind {
        let (skipped, inputs) = (self.below(3), self.scope.inputs.clone());
        let arm = |(port, ty): (usize, Type)| {
            let value = self.scope.body.add_local("message", ty);
            self.scope.readable.push(self.scope.body.local(value));
            let message = self.scope.body.local(value).cast(Type::Text);
            let mut body = vec![Statement::new(StatementKind::Report {
                level: ReportLevel::Warning,
                message,
            })];
            body.extend(self.block(depth));
            ReceiveArm {
                port: InputId::new(port),
                value,
                body,
            }
        };
        StatementKind::Receive(
            inputs
                .into_iter()
                .enumerate()
                .skip(skipped)
                .map(arm)
                .collect(),
        )
    }

    fn place(&mut self) -> Option<Expr> {
        let mut place = self.choose(self.scope.writable.clone())?;
        while self.one_in(3) {
            place = self.part(place.clone(), 1).unwrap_or(place);
        }
        Some(place)
    }

    fn place_of(&mut self, ty: &Type) -> Option<Expr> {
        (0..20).find_map(|_| self.place().filter(|place| place.ty == *ty))
    }

    fn edit(&mut self) -> Option<StatementKind> {
        let place = self.place()?;
        let element = place.ty.element()?.clone();
        let edit = match (self.below(8), &place.ty) {
            (0, _) | (_, Type::Array(..)) => ListEdit::Overwrite {
                start: Expr::int(self.below(5) as i64 / 4),
                values: self.expression(&place.ty, 1),
            },
            (1..=3, _) => ListEdit::Push(self.expression(&element, 1)),
            (4, _) => ListEdit::Insert {
                index: self.index(1),
                value: self.expression(&element, 1),
            },
            (5 | 6, _) => ListEdit::Remove {
                index: self.index(1),
            },
            _ => ListEdit::Resize {
                length: self.expression(&Type::Int, 1),
            },
        };
        Some(StatementKind::Edit { place, edit })
    }

    fn call_statement(&mut self) -> Option<StatementKind> {
        let functions = self
            .module
            .functions()
            .iter_enumerated()
            .map(|(id, it)| (Callee::Function(id), it.clone()));
        let procedures = self
            .scope
            .procedures
            .iter()
            .enumerate()
            .map(|(id, it)| (Callee::Procedure(ProcedureId::new(id)), it.clone()));
        let (callee, function): (Callee, Function) =
            self.choose(functions.chain(procedures).collect())?;
        let (mut arguments, mut changed) = (Vec::new(), Vec::new());
        for (passing, parameter) in function.signature() {
            let argument = match passing {
                Passing::In => self.expression(&parameter.ty, 1),
                Passing::InOut => self
                    .place_of(&parameter.ty)
                    .filter(|place| !changed.contains(&place.root()))?,
            };
            changed.extend((passing == Passing::InOut).then(|| argument.root()));
            arguments.push(argument);
        }
        let result = function.result.and_then(|ty| self.place_of(&ty));
        Some(StatementKind::Call {
            callee,
            arguments,
            result,
        })
    }
}
