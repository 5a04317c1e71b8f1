//! The syntax tree of an activity in text.

use devsc_diagnostics::Span;

use crate::graph::Fragment;

/// One without a name is a statement of `.devs` code.
pub struct Activity {
    pub name: Option<Fragment>,
    pub members: Vec<Member>,
    pub span: Span,
}

pub enum Member {
    Node(Node),
    Flow(End, Vec<Hop>),
}

pub struct Node {
    pub kind: Fragment,
    pub name: Fragment,
    pub callee: Option<Fragment>,
    pub settings: Vec<(Fragment, Fragment)>,
    pub effect: Option<Fragment>,
}

pub struct Hop {
    pub to: End,
    pub guard: Option<Fragment>,
}

pub struct End {
    pub node: Fragment,
    pub pin: Option<Fragment>,
}
