//! Expressions.

use devsc_timed::{Direction, Fallible, Operator};

use super::Parser;
use crate::ast::{Binder, Connective, Expr, ExprKind};
use crate::lexer::{Kind, syntax};
use crate::unsupported;

#[derive(Clone, Copy)]
enum Infix {
    Plain(Operator),
    Logic(Connective),
    Imply,
    Xor,
}

/// With its precedence: a higher one binds tighter.
fn infix(text: &str) -> Option<(u8, Infix)> {
    use Infix::Plain;
    Some(match text {
        "||" | "or" => (1, Infix::Logic(Connective::Or)),
        "imply" => (1, Infix::Imply),
        "xor" => (1, Infix::Xor),
        "&&" | "and" => (2, Infix::Logic(Connective::And)),
        "|" => (3, Plain(Operator::BitOr)),
        "^" => (4, Plain(Operator::BitXor)),
        "&" => (5, Plain(Operator::BitAnd)),
        "==" => (6, Plain(Operator::Equal)),
        "!=" => (6, Plain(Operator::Unequal)),
        "<" => (7, Plain(Operator::Less)),
        "<=" => (7, Plain(Operator::AtMost)),
        ">=" => (7, Plain(Operator::AtLeast)),
        ">" => (7, Plain(Operator::Greater)),
        "<?" => (8, Plain(Operator::Minimum)),
        ">?" => (8, Plain(Operator::Maximum)),
        "<<" => (9, Plain(Operator::ShiftLeft)),
        ">>" => (9, Plain(Operator::ShiftRight)),
        "+" => (10, Plain(Operator::Add)),
        "-" => (10, Plain(Operator::Subtract)),
        "*" => (11, Plain(Operator::Multiply)),
        "/" => (11, Plain(Operator::Divide)),
        "%" => (11, Plain(Operator::Remainder)),
        _ => return None,
    })
}

/// For a sign that assigns: the operator that it applies first, if any.
fn assignment(text: &str) -> Option<Option<Operator>> {
    match text {
        "=" | ":=" => Some(None),
        "<=" | ">=" => None,
        _ => match infix(text.strip_suffix('=')?)? {
            (_, Infix::Plain(operator)) => Some(Some(operator)),
            _ => None,
        },
    }
}

fn not(operand: Expr) -> Box<Expr> {
    let span = operand.span;
    let kind = ExprKind::Not(Box::new(operand));
    Box::new(Expr { kind, span })
}

fn number_at(value: i32, other: &Expr) -> Box<Expr> {
    let (kind, span) = (ExprKind::Number(value), other.span);
    Box::new(Expr { kind, span })
}

/// `sign` is `++` or `--`.
fn stepped(sign: &str, target: Expr, yields_old: bool) -> ExprKind {
    ExprKind::Assign {
        value: number_at(if sign == "++" { 1 } else { -1 }, &target),
        target: Box::new(target),
        operator: Some(Operator::Add),
        yields_old,
    }
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Fallible<Expr> {
        self.nested(|this| {
            let left = this.binary(1)?;
            let start = left.span;
            let kind = if this.eat("?") {
                let then = this.expression()?;
                this.expect(":")?;
                ExprKind::Choice(Box::new([left, then, this.expression()?]))
            } else if let Some(operator) = assignment(this.peek(0)) {
                this.at += 1;
                ExprKind::Assign {
                    target: Box::new(left),
                    operator,
                    value: Box::new(this.expression()?),
                    yields_old: false,
                }
            } else {
                return Ok(left);
            };
            let span = this.since(start);
            Ok(Expr { kind, span })
        })
    }

    pub fn synchronisation(&mut self) -> Fallible<(Expr, Direction)> {
        let channel = self.nested(Self::postfix)?;
        if self.eat("!") {
            Ok((channel, Direction::Send))
        } else if self.eat("?") {
            Ok((channel, Direction::Receive))
        } else {
            Err(self.expected("`!` or `?`"))
        }
    }

    pub fn binder(&mut self) -> Fallible<Binder> {
        let name = self.name()?;
        self.expect(":")?;
        let ty = self.ty()?;
        Ok(Binder { name, ty })
    }

    fn binary(&mut self, lowest: u8) -> Fallible<Expr> {
        let mut left = self.nested(Self::prefix)?;
        while let Some((level, infix)) = infix(self.peek(0)).filter(|it| it.0 >= lowest) {
            self.at += 1;
            self.deepen()?;
            let right = self.nested(|this| this.binary(level + 1))?;
            let span = left.span.to(right.span);
            let kind = match infix {
                Infix::Plain(it) => ExprKind::Binary(it, Box::new(left), Box::new(right)),
                Infix::Logic(it) => ExprKind::Logic(it, Box::new(left), Box::new(right)),
                Infix::Imply => ExprKind::Logic(Connective::Or, not(left), Box::new(right)),
                Infix::Xor => ExprKind::Binary(Operator::Unequal, not(left), not(right)),
            };
            left = Expr { kind, span };
        }
        Ok(left)
    }

    fn prefix(&mut self) -> Fallible<Expr> {
        let (start, sign) = (self.span(), self.peek(0));
        let kind = match sign {
            "!" | "not" | "-" | "+" | "++" | "--" => {
                self.at += 1;
                let operand = self.nested(Self::prefix)?;
                match sign {
                    "+" => operand.kind,
                    "-" => {
                        let zero = number_at(0, &operand);
                        ExprKind::Binary(Operator::Subtract, zero, Box::new(operand))
                    }
                    "++" | "--" => stepped(sign, operand, false),
                    _ => ExprKind::Not(Box::new(operand)),
                }
            }
            "forall" | "exists" | "sum" if self.peek(1) == "(" && self.peek(3) == ":" => {
                self.at += 2;
                let binder = Box::new(self.binder()?);
                self.expect(")")?;
                let body = Box::new(self.expression()?);
                match sign {
                    "forall" => ExprKind::Quantified(Connective::And, binder, body),
                    "exists" => ExprKind::Quantified(Connective::Or, binder, body),
                    _ => ExprKind::Sum(binder, body),
                }
            }
            _ => return self.postfix(),
        };
        let span = self.since(start);
        Ok(Expr { kind, span })
    }

    fn postfix(&mut self) -> Fallible<Expr> {
        let mut operand = self.primary()?;
        while let sign @ ("[" | "." | "++" | "--" | "'") = self.peek(0) {
            let start = operand.span;
            self.at += 1;
            self.deepen()?;
            let kind = match sign {
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    ExprKind::Index(Box::new(operand), Box::new(index))
                }
                "." => ExprKind::Field(Box::new(operand), self.name()?),
                "'" => {
                    return Err(unsupported(
                        self.since(start),
                        "stopwatches and clock rates",
                    ));
                }
                _ => stepped(sign, operand, true),
            };
            let span = self.since(start);
            operand = Expr { kind, span };
        }
        Ok(operand)
    }

    fn primary(&mut self) -> Fallible<Expr> {
        let start = self.span();
        let kind = if self.eat("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            inner.kind
        } else if self.is_kind(0, Kind::Number) {
            ExprKind::Number(self.number()?)
        } else if self.is_kind(0, Kind::Word) {
            let name = self.name()?;
            match name.text.as_str() {
                "true" => ExprKind::Number(1),
                "false" => ExprKind::Number(0),
                "deadlock" => ExprKind::Deadlock,
                _ if self.eat("(") => ExprKind::Call(name, self.list_until(")", Self::expression)?),
                _ => ExprKind::Name(name),
            }
        } else {
            return Err(self.expected("an expression"));
        };
        let span = self.since(start);
        Ok(Expr { kind, span })
    }

    fn number(&mut self) -> Fallible<i32> {
        let (digits, span) = (self.peek(0), self.span());
        if digits.contains('.') {
            return Err(unsupported(span, "floating-point numbers"));
        }
        self.at += 1;
        (digits.parse()).map_err(|_| syntax(span, "this number does not fit 32 bits"))
    }
}
