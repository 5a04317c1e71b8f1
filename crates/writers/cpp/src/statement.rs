//! Bodies and statements.

use devsc_ir::{
    Atomic, Block, Body, Callee, Case, Expr, Function, IndexVec, InputId, ListEdit, LocalId, Model,
    Name, OutputId, ParameterId, Passing, ProcedureId, ReceiveArm, ReportLevel, StateId, Statement,
    StatementKind, Type, Value,
};

use crate::code::Code;
use crate::names::{Identifiers, quote};
use crate::shared::Shared;

/// The identifiers of what a class has.
pub struct Members {
    identifiers: Identifiers,
    pub parameters: IndexVec<ParameterId, Name>,
    pub states: IndexVec<StateId, Name>,
    pub procedures: IndexVec<ProcedureId, Name>,
    pub inputs: IndexVec<InputId, Name>,
    pub outputs: IndexVec<OutputId, Name>,
}

impl Members {
    /// What a function outside any class sees.
    pub fn none(shared: &Shared) -> Members {
        let atomic = Atomic::default();
        let model = Model::new(
            "",
            devsc_ir::ModelKind::Atomic(Box::default()),
            devsc_ir::Span::NONE,
        );
        Members::of(shared, &model, &atomic)
    }

    pub fn of(shared: &Shared, model: &Model, atomic: &Atomic) -> Members {
        let mut scope = shared.identifiers.clone();
        Members {
            parameters: model
                .parameters
                .iter()
                .map(|it| scope.claim(&it.name))
                .collect(),
            states: atomic
                .states
                .iter()
                .map(|it| scope.claim(&it.name))
                .collect(),
            procedures: atomic
                .procedures
                .iter()
                .map(|it| scope.claim(&it.function.name))
                .collect(),
            inputs: model
                .inputs
                .iter()
                .map(|it| scope.claim(&format!("{}_port", it.name)))
                .collect(),
            outputs: model
                .outputs
                .iter()
                .map(|it| scope.claim(&format!("{}_port", it.name)))
                .collect(),
            identifiers: scope,
        }
    }
}

/// One body on its way to C++.
pub struct Routine<'a> {
    pub shared: &'a Shared<'a>,
    pub members: &'a Members,
    pub locals: IndexVec<LocalId, Name>,
    body: &'a Body,
    identifiers: Identifiers,
    /// The loops around the present statement, from the outermost.
    loops: Vec<Exits>,
    /// How many of them lie outside the loop over the bag that the present statement is in.
    hidden_below: usize,
}

/// C++ leaves only the innermost loop without a label. A label is made when it is first needed.
#[derive(Default)]
struct Exits {
    next_round: Option<Name>,
    end: Option<Name>,
}

impl<'a> Routine<'a> {
    pub fn new(shared: &'a Shared<'a>, members: &'a Members, body: &'a Body) -> Routine<'a> {
        let mut identifiers = members.identifiers.clone();
        Routine {
            locals: body
                .locals
                .iter()
                .map(|local| identifiers.claim(&local.name))
                .collect(),
            shared,
            members,
            body,
            identifiers,
            loops: Vec::new(),
            hidden_below: 0,
        }
    }

    /// An argument is copied wherever the callee could change the variable that it came from.
    pub fn signature(&self, name: &str, function: &Function, sees_state: bool) -> String {
        let may_alias = sees_state || function.parameters.contains(&Passing::InOut);
        let parameters = function
            .signature()
            .zip(&self.locals)
            .map(|((passing, local), name)| {
                let ty = self.shared.type_name(&local.ty);
                match passing {
                    Passing::InOut => format!("{ty} &{name}"),
                    Passing::In if may_alias || local.ty.is_scalar() => format!("{ty} {name}"),
                    Passing::In => format!("const {ty} &{name}"),
                }
            });
        let result = function
            .result
            .as_ref()
            .map_or("void".to_owned(), |ty| self.shared.type_name(ty));
        format!(
            "{result} {name}({})",
            parameters.collect::<Vec<_>>().join(", ")
        )
    }

    pub fn transition(&mut self, code: &mut Code, name: &str) {
        self.open_body(code, &format!("void {name}()"), 0);
        code.close("");
    }

    pub fn function(&mut self, code: &mut Code, head: &str, function: &Function) {
        self.open_body(code, head, function.parameters.len());
        let last = self.body.statements.last().map(|statement| &statement.kind);
        if function.result.is_some() && !matches!(last, Some(StatementKind::Return(_))) {
            let message = format!("{} has ended without a result", function.name);
            code.line(format!("devsc::fail({});", quote(&message)));
        }
        code.close("");
    }

    fn open_body(&mut self, code: &mut Code, head: &str, parameter_count: usize) {
        code.gap();
        code.open(head);
        for (local, name) in self
            .body
            .locals
            .iter()
            .zip(&self.locals)
            .skip(parameter_count)
        {
            code.line(format!("{} {name}{{}};", self.shared.type_name(&local.ty)));
        }
        self.block(code, &self.body.statements);
    }

    fn block(&mut self, code: &mut Code, block: &Block) {
        for statement in block {
            match self.simple(statement) {
                Some(line) => code.line(line + ";"),
                None => self.compound(code, statement),
            }
        }
    }

    fn simple(&mut self, statement: &Statement) -> Option<String> {
        let call =
            |name: &str, argument: &Expr| format!("devsc::{name}({})", self.expression(argument));
        Some(match &statement.kind {
            StatementKind::Assign { place, value } => {
                format!("{} = {}", self.expression(place), self.expression(value))
            }
            StatementKind::Edit { place, edit } => self.edit(place, edit),
            StatementKind::Return(None) => "return".to_owned(),
            StatementKind::Return(Some(value)) => format!("return {}", self.expression(value)),
            StatementKind::Call {
                callee,
                arguments,
                result,
            } => {
                let name = match *callee {
                    Callee::Function(id) => self.shared.function_name(id),
                    Callee::Procedure(id) => &self.members.procedures[id],
                };
                let place = result.as_ref().map(|place| self.expression(place) + " = ");
                format!(
                    "{}{name}({})",
                    place.unwrap_or_default(),
                    self.list(arguments)
                )
            }
            StatementKind::Send { port, value } => format!(
                "send({}, {})",
                self.members.outputs[*port],
                self.typed(value)
            ),
            StatementKind::Report {
                level: ReportLevel::Print,
                message,
            } => call("print", message),
            StatementKind::Report { message, .. } => call("warn", message),
            StatementKind::Fail(message) => call("fail", message),
            StatementKind::Stop => "devsc::stop()".to_owned(),
            StatementKind::Break(0) if self.loops.len() > self.hidden_below => "break".to_owned(),
            StatementKind::Continue(0) if self.loops.len() > self.hidden_below => {
                "continue".to_owned()
            }
            StatementKind::Break(depth) => self.jump(*depth, "loop_end", |exits| &mut exits.end),
            StatementKind::Continue(depth) => {
                self.jump(*depth, "next_round", |exits| &mut exits.next_round)
            }
            _ => return None,
        })
    }

    fn jump(
        &mut self,
        depth: u32,
        name: &str,
        label: fn(&mut Exits) -> &mut Option<Name>,
    ) -> String {
        let position = self.loops.len() - 1 - depth as usize;
        let label =
            label(&mut self.loops[position]).get_or_insert_with(|| self.identifiers.claim(name));
        format!("goto {label}")
    }

    fn edit(&self, place: &Expr, edit: &ListEdit) -> String {
        let (place, of) = (self.expression(place), |value| self.expression(value));
        match edit {
            ListEdit::Push(value) => format!("{place}.push_back({})", of(value)),
            ListEdit::Resize { length } => format!("{place}.resize({})", of(length)),
            ListEdit::Remove { index } => format!("devsc::remove({place}, {})", of(index)),
            ListEdit::Insert { index, value } => {
                format!("devsc::insert({place}, {}, {})", of(index), of(value))
            }
            ListEdit::Overwrite { start, values } => {
                format!("devsc::overwrite({place}, {}, {})", of(start), of(values))
            }
        }
    }

    fn compound(&mut self, code: &mut Code, statement: &Statement) {
        match &statement.kind {
            StatementKind::If {
                condition,
                then,
                otherwise,
            } => {
                code.open(format!("if ({})", self.expression(condition)));
                self.block(code, then);
                self.otherwise(code, otherwise);
            }
            StatementKind::Match {
                value,
                cases,
                otherwise,
            } => self.choice(code, value, cases, otherwise),
            StatementKind::While { condition, body } => {
                code.open(format!("while ({})", self.expression(condition)));
                self.finish_loop(code, body);
            }
            StatementKind::For {
                counter,
                start,
                end,
                body,
            } => {
                let (round, bound) = (
                    self.identifiers.claim("round"),
                    self.identifiers.claim("end"),
                );
                let (start, end) = (self.expression(start), self.expression(end));
                code.open(format!(
                    "for (Int {round} = {start}, {bound} = {end}; {round} < {bound}; ++{round})"
                ));
                code.line(format!("{} = {round};", self.locals[*counter]));
                self.finish_loop(code, body);
            }
            StatementKind::Receive(arms) => self.receive(code, arms),
            // The rest are simple, and processes have been expanded.
            _ => {}
        }
    }

    /// Ends an `if` whose first block is written.
    fn otherwise(&mut self, code: &mut Code, mut block: &Block) {
        while let [only] = &block[..]
            && let StatementKind::If {
                condition,
                then,
                otherwise,
            } = &only.kind
        {
            code.reopen(format!("else if ({})", self.expression(condition)));
            self.block(code, then);
            block = otherwise;
        }
        if !block.is_empty() {
            code.reopen("else");
            self.block(code, block);
        }
        code.close("");
    }

    fn finish_loop(&mut self, code: &mut Code, body: &Block) {
        self.loops.push(Exits::default());
        self.block(code, body);
        let exits = self.loops.pop().unwrap_or_default();
        if let Some(label) = exits.next_round {
            code.line(format!("{label}:;"));
        }
        code.close("");
        if let Some(label) = exits.end {
            code.line(format!("{label}:;"));
        }
    }

    /// A chain of `if`s, since in a `switch` a `break` would leave the wrong thing.
    fn choice(&mut self, code: &mut Code, value: &Expr, cases: &[Case], otherwise: &Block) {
        let is_variable = matches!(value.kind, devsc_ir::ExprKind::Variable(_));
        let mut subject = self.expression(value);
        if !is_variable {
            let name = self.identifiers.claim("chosen");
            code.open("");
            code.line(format!(
                "const {} {name} = {subject};",
                self.shared.type_name(&value.ty)
            ));
            subject = name.into();
        }
        for (position, case) in cases.iter().enumerate() {
            let test = self.case_test(&subject, &value.ty, case);
            match position {
                0 => code.open(format!("if ({test})")),
                _ => code.reopen(format!("else if ({test})")),
            }
            self.block(code, &case.body);
        }
        match cases {
            [] => self.block(code, otherwise),
            _ => self.otherwise(code, otherwise),
        }
        if !is_variable {
            code.close("");
        }
    }

    fn case_test(&self, subject: &str, ty: &Type, case: &Case) -> String {
        let literal = |position: i64| match ty {
            Type::Enum(it) if (0..it.variants.len() as i64).contains(&position) => {
                self.constant(&Value::Enum(position as u32), ty)
            }
            Type::Enum(_) => format!("{}({position})", self.shared.type_name(ty)),
            _ => self.constant(&Value::Int(position), &Type::Int),
        };
        let tests = case
            .values
            .iter()
            .map(|range| match (*range.start(), *range.end()) {
                (first, last) if first == last => format!("{subject} == {}", literal(first)),
                (first, last) => format!(
                    "({subject} >= {} && {subject} <= {})",
                    literal(first),
                    literal(last)
                ),
            });
        tests
            .reduce(|all, test| format!("{all} || {test}"))
            .unwrap_or("false".to_owned())
    }

    /// A `break` in an arm belongs to a loop outside, so this loop must not catch it.
    fn receive(&mut self, code: &mut Code, arms: &[ReceiveArm]) {
        code.open("for (const devsc::Message &message : bag)");
        let outer = std::mem::replace(&mut self.hidden_below, self.loops.len());
        for arm in arms {
            code.open(format!(
                "if (message.port == {})",
                self.members.inputs[arm.port]
            ));
            code.line(format!("message.get({});", self.locals[arm.value]));
            self.block(code, &arm.body);
            code.close("");
        }
        self.hidden_below = outer;
        code.close("");
    }
}
