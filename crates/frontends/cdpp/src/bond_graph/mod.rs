//! Sections whose components are the QBG classes of Wainer's bond-graph library.
//!
//! Such a section is one network. If devsc wrote it, the side file holds the network that it was
//! drawn from, which serves for as long as the two say the same.

mod drawn;
mod written;

use devsc_diagnostics::Diagnostic;
use devsc_ir::ModelId;
use devsc_qbg::{Outline, Symbol};

use crate::container::Section;
use crate::reader::{Arguments, Reader, split_at_sign};
use crate::side_file::Shell;
use crate::{IGNORED, UNKNOWN_CLASS};

impl<'a> Reader<'a, '_> {
    pub fn is_bond_graph(&self, section: &Section, shell: Option<&Shell>) -> bool {
        // The side file of `--emit cpp` has atomic models under the same names.
        if shell.is_some_and(|shell| self.module[shell.component.model].as_coupled().is_some()) {
            return false;
        }
        let network = shell.and_then(|shell| self.module[shell.component.model].as_network());
        let mut classes = section
            .values("components")
            .iter()
            .filter_map(|entry| split_at_sign(&entry.text).1);
        network.is_some_and(Outline::suits)
            || classes.any(|class| Symbol::of_class(class).is_some())
    }

    pub fn bond_graph(
        &mut self,
        section: &'a Section,
        shell: Option<&Shell>,
    ) -> Option<(ModelId, Arguments)> {
        let entries = section.values("components");
        for entry in entries {
            self.list_once(entry)?;
        }
        // The solver orders the elements itself.
        section.key("select");
        let shell = shell.filter(|shell| self.module[shell.component.model].as_network().is_some());
        let Some(shell) = shell else {
            return Some((self.drawn_bond_graph(section, None)?, Arguments::new()));
        };
        let arguments = shell.component.arguments.clone();
        if let Some(model) = self.written_bond_graph(section, shell) {
            return Some((model, arguments));
        }
        let is_foreign = |class: Option<&str>| class.and_then(Symbol::of_class).is_none();
        if let Some(entry) = entries
            .iter()
            .find(|entry| is_foreign(split_at_sign(&entry.text).1))
        {
            let message = format!(
                "`{}` is given by equations, and this bond graph has been edited",
                entry.text
            );
            let problem: Diagnostic = entry.error(UNKNOWN_CLASS, message);
            return self.fail(
                problem
                    .note("such a graph can follow only new values of `R`, `C`, `I`, `modulus` and constant sources")
                    .help("make the change in the source, and build it again"),
            );
        }
        let message = "this bond graph has been edited, so the names and parameters of its source are ignored";
        let note = "each element now has the variables `e` and `f`, as in `R1.e`";
        self.context
            .report(section.header.warning(IGNORED, message).note(note));
        Some((self.drawn_bond_graph(section, Some(shell))?, arguments))
    }
}
