//! A rule as it is written. Nodes name their tokens by position.

use std::ops::Range;

use devsc_ir::cells::CellFunction;

pub struct RuleSyntax {
    pub actions: Vec<Action>,
    /// The position of each variable's token, and its value.
    pub assignments: Vec<(usize, Node)>,
    pub delay: Node,
    pub condition: Node,
}

pub enum Action {
    Output { port: Option<usize>, value: Node },
    Send(Node),
}

pub struct Node {
    pub form: Form,
    pub tokens: Range<usize>,
    depth: u64,
}

pub enum Form {
    Number,
    Undefined,
    Name,
    Variable,
    Port,
    /// A group if it holds one node, and otherwise a neighbour.
    Parentheses(Vec<Node>),
    /// A neighbour whose last token is a port.
    NeighborPort(Vec<Node>),
    Tuple(Vec<Node>),
    /// The first token is the function's name.
    Call(Vec<Node>),
    /// The last token is the index.
    Element(Box<Node>),
    Plus(Box<Node>),
    Operator(CellFunction, Vec<Node>),
}

/// The position of the first token of an expression that passes the nesting limit.
pub struct TooDeep(pub usize);

impl Form {
    pub fn operator<const N: usize>(function: CellFunction, operands: [Node; N]) -> Form {
        Form::Operator(function, operands.into())
    }

    pub fn children(&self) -> &[Node] {
        match self {
            Form::Number | Form::Undefined | Form::Name | Form::Variable | Form::Port => &[],
            Form::Element(only) | Form::Plus(only) => std::slice::from_ref(only),
            Form::Parentheses(nodes)
            | Form::NeighborPort(nodes)
            | Form::Tuple(nodes)
            | Form::Call(nodes)
            | Form::Operator(_, nodes) => nodes,
        }
    }
}

impl Node {
    pub fn new(form: Form, tokens: Range<usize>, deepest: u64) -> Result<Node, TooDeep> {
        let below = form.children().iter().map(|child| child.depth).max();
        let depth = below.unwrap_or(0) + 1;
        if depth > deepest {
            return Err(TooDeep(tokens.start));
        }
        Ok(Node {
            form,
            tokens,
            depth,
        })
    }
}
