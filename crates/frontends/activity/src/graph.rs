//! An activity, whichever form it was read from.

use devsc_diagnostics::{Diagnostic, Span};
use index_vec::IndexVec;

use crate::{MALFORMED, UNKNOWN_NAME};

index_vec::define_index_type! { pub struct NodeId = u32; }

/// A name or a piece of `.devs` code, as the user wrote it.
#[derive(Clone, Debug)]
pub struct Fragment {
    pub text: String,
    pub span: Span,
}

pub struct Activity {
    pub name: Fragment,
    pub nodes: IndexVec<NodeId, Node>,
    pub flows: Vec<Flow>,
}

pub struct Node {
    pub name: Fragment,
    pub kind: Kind,
    /// The activity that a call or a region runs.
    pub callee: Option<Fragment>,
    pub settings: Vec<(Setting, Fragment)>,
    pub effect: Option<Fragment>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Initial,
    Input,
    Output,
    Final,
    FlowFinal,
    Action,
    Fork,
    Join,
    Decision,
    Merge,
    Call,
    Region,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Time,
    Servers,
    Window,
    Tokens,
    Every,
    Value,
    Parts,
    Parallel,
}

pub struct Flow {
    pub from: End,
    pub to: End,
    pub guard: Option<Guard>,
    pub span: Span,
}

#[derive(Clone)]
pub struct End {
    pub node: NodeId,
    /// A parameter of the activity that the node calls.
    pub pin: Option<Fragment>,
}

pub enum Guard {
    If(Fragment),
    Else,
}

impl Guard {
    pub fn new(code: Fragment) -> Guard {
        if code.text.trim().eq_ignore_ascii_case("else") {
            Guard::Else
        } else {
            Guard::If(code)
        }
    }
}

impl Kind {
    pub const KEYWORDS: [(&str, Kind); 12] = [
        ("initial", Kind::Initial),
        ("input", Kind::Input),
        ("output", Kind::Output),
        ("final", Kind::Final),
        ("flow_final", Kind::FlowFinal),
        ("action", Kind::Action),
        ("fork", Kind::Fork),
        ("join", Kind::Join),
        ("decision", Kind::Decision),
        ("merge", Kind::Merge),
        ("call", Kind::Call),
        ("region", Kind::Region),
    ];

    pub fn is_entry(self) -> bool {
        matches!(self, Kind::Initial | Kind::Input)
    }

    /// Whether a token that reaches it has finished.
    pub fn is_exit(self) -> bool {
        matches!(self, Kind::Output | Kind::Final)
    }

    /// Whether it takes a token from each incoming flow. In UML an action does.
    pub fn synchronizes(self) -> bool {
        matches!(self, Kind::Action | Kind::Fork | Kind::Join)
    }

    pub fn does_work(self) -> bool {
        self.synchronizes() || matches!(self, Kind::Decision | Kind::Merge)
    }

    fn settings(self) -> &'static [(&'static str, Setting)] {
        match self {
            Kind::Initial => &[
                ("tokens", Setting::Tokens),
                ("every", Setting::Every),
                ("value", Setting::Value),
            ],
            Kind::Region => &[("parts", Setting::Parts), ("parallel", Setting::Parallel)],
            _ if self.does_work() => &[
                ("time", Setting::Time),
                ("servers", Setting::Servers),
                ("window", Setting::Window),
            ],
            _ => &[],
        }
    }
}

impl Node {
    pub fn new(name: Fragment, kind: Kind) -> Node {
        Node {
            name,
            kind,
            callee: None,
            settings: Vec::new(),
            effect: None,
        }
    }

    pub fn set(&mut self, name: &Fragment, value: Fragment) -> Result<(), Diagnostic> {
        let known = self.kind.settings();
        let Some(&(_, setting)) = known.iter().find(|(known, _)| *known == name.text) else {
            let names: Vec<&str> = known.iter().map(|(name, _)| *name).collect();
            let help = if names.is_empty() {
                "it has none".to_owned()
            } else {
                format!("it has {}", names.join(", "))
            };
            return Err(Diagnostic::error(
                UNKNOWN_NAME,
                name.span,
                format!("this node has no setting `{}`", name.text),
            )
            .help(help));
        };
        if let Some(first) = self.setting(setting) {
            return Err(Diagnostic::error(
                MALFORMED,
                name.span,
                format!("`{}` is set twice", name.text),
            )
            .also(first.span, "first here"));
        }
        self.settings.push((setting, value));
        Ok(())
    }

    pub fn setting(&self, wanted: Setting) -> Option<&Fragment> {
        self.settings
            .iter()
            .find(|(setting, _)| *setting == wanted)
            .map(|(_, value)| value)
    }
}

/// The flows into and out of each node, as positions in [`Activity::flows`].
pub struct Wiring {
    pub incoming: IndexVec<NodeId, Vec<usize>>,
    pub outgoing: IndexVec<NodeId, Vec<usize>>,
}

impl Activity {
    pub fn wiring(&self) -> Wiring {
        let none = || self.nodes.iter().map(|_| Vec::new()).collect();
        let mut wiring = Wiring {
            incoming: none(),
            outgoing: none(),
        };
        for (position, flow) in self.flows.iter().enumerate() {
            wiring.outgoing[flow.from.node].push(position);
            wiring.incoming[flow.to.node].push(position);
        }
        wiring
    }
}
