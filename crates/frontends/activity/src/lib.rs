//! UML activities, from a text form and from XMI. Internal to devsc.
//!
//! The mapping follows Alshareef, "Activity Specification for Time-based Discrete Event Simulation
//! Models": a node is an atomic model, a flow a coupling, and an activity a coupled model. Guards,
//! times and effects are `.devs` code, so the result is `.devs` text whose spans are the user's own.

mod check;
mod graph;
mod lower;
mod text;
mod xmi;

use devsc_diagnostics::{Context, FileId};
use devsc_ir_text::Generated;

devsc_diagnostics::codes! {
    /// A flow names a node or a pin, or a node names an activity or a setting, that does not exist.
    /// In a text file an activity must be written before those that call it.
    UNKNOWN_NAME = "activity-unknown-name";
    /// The graph breaks a rule of activities: two nodes have one name, a node cannot be reached, a
    /// flow enters an initial node or leaves a final one, or a guard is not on a decision's flow.
    MALFORMED = "activity-malformed";
    /// The file uses a part of UML that devsc cannot simulate, such as an accept-event action or
    /// an interruptible region.
    UNSUPPORTED = "activity-unsupported";
}

/// Whether a text is XMI that holds an activity.
pub fn is_xmi(text: &str) -> bool {
    devsc_xml::root_name(text).is_some() && text.contains("uml:Activity")
}

/// The `.devs` text of some files. Each activity becomes a model of its own name.
pub fn expand(context: &mut Context<'_>, files: &[FileId]) -> Option<Generated> {
    let errors = context.diagnostics.error_count();
    let mut writer = lower::Writer::new(context);
    for &file in files {
        let text = context.text(file);
        if devsc_xml::root_name(&text).is_some() {
            for activity in xmi::read(context, file, &text)? {
                writer.activity(context, &activity);
            }
        } else {
            text::expand(context, file, &text, &mut writer)?;
        }
    }
    (context.diagnostics.error_count() == errors).then_some(writer.out)
}
