//! What all the leaves of one run share.

use std::sync::Arc;

use devsc_diagnostics::{Diagnostic, Limits};
use devsc_interpreter::{Environment, Fault, Interpreter, Outcome};
use devsc_ir::{FunctionId, Module};
use devsc_kernel::{ComponentId, TranslationId};
use devsc_layout::{Payloads, Word};

pub type Message = devsc_kernel::Message<Word>;

pub struct World {
    /// Before running IR code with it, an engine sets `now` and, if the code draws, `random`.
    pub environment: Environment,
    pub payloads: Payloads,
    /// Warnings of an engine's own. Whoever runs the simulation takes them out.
    pub warnings: Vec<Diagnostic>,
    /// The messages of this step with their senders, if anyone wants them.
    pub sent: Option<Vec<(ComponentId, Message)>>,
    module: Arc<Module>,
}

impl World {
    pub fn new(module: Arc<Module>, limits: &Limits) -> World {
        World {
            environment: Environment::new(limits),
            payloads: Payloads::default(),
            warnings: Vec::new(),
            sent: None,
            module,
        }
    }

    #[cfg(feature = "jit")]
    #[inline]
    pub(crate) fn surroundings(&mut self, now: devsc_ir::Time) -> devsc_codegen::Surroundings<'_> {
        devsc_codegen::Surroundings {
            environment: &mut self.environment,
            payloads: &mut self.payloads,
            now,
        }
    }

    #[inline]
    pub fn begin_step(&mut self) {
        self.payloads.clear();
        if let Some(sent) = &mut self.sent {
            sent.clear();
        }
    }
}

impl devsc_kernel::World for World {
    type Value = Word;
    type Error = Fault;

    #[inline]
    fn overhear(&mut self, sender: ComponentId, messages: &[Message]) {
        if let Some(sent) = &mut self.sent {
            sent.extend(messages.iter().map(|message| (sender, *message)));
        }
    }

    /// A translation has the number of its function.
    fn translate(&mut self, translation: TranslationId, word: &Word) -> Outcome<Word> {
        let id = FunctionId::from_raw(translation.raw());
        let function = &self.module[id];
        let (Some((_, parameter)), Some(result)) = (function.signature().next(), &function.result)
        else {
            return Err(Fault::malformed());
        };
        let mut arguments = [self.payloads.unpack(*word, &parameter.ty)];
        let translated =
            Interpreter::new(&self.module, &mut self.environment).call(id, &mut arguments)?;
        Ok(self
            .payloads
            .pack(&translated.ok_or_else(Fault::malformed)?, result))
    }
}
