//! Takes an affine node apart into weights and a constant, none of which varies.

use smallvec::SmallVec;

use super::graph::{Graph, Node, NodeId, Operator};
use crate::program::Slot;

#[derive(Clone, Debug)]
pub struct Affine {
    /// In the order of the slots, each once.
    pub terms: SmallVec<[(Slot, NodeId); 4]>,
    pub constant: NodeId,
}

impl Affine {
    pub fn weight(&self, slot: Slot) -> Option<NodeId> {
        let found = self.terms.binary_search_by_key(&slot, |&(slot, _)| slot);
        found.ok().map(|index| self.terms[index].1)
    }
}

impl Graph {
    /// `None` if the node is not affine, or shares so much that writing it out would take long.
    pub fn affine(&mut self, root: NodeId) -> Option<Affine> {
        let mut budget = 16 * self.size();
        self.is_affine(root)
            .then(|| self.expand(root, &mut budget))?
    }

    /// Whether a node is affine in some leaves, whatever it does with the others.
    pub fn is_affine_in(&self, root: NodeId, is_unknown: impl Fn(Slot) -> bool) -> bool {
        let mut reads_unknown = vec![false; self.size()];
        self.reachable(&[root]).into_iter().all(|id| {
            let node = self.node(id);
            let mut reads = matches!(node, Node::Leaf(slot, _) if is_unknown(slot));
            node.for_operands(|operand| reads |= reads_unknown[operand.index()]);
            reads_unknown[id.index()] = reads;
            !reads || node.keeps_affine(|operand| !reads_unknown[operand.index()])
        })
    }

    fn expand(&mut self, root: NodeId, budget: &mut usize) -> Option<Affine> {
        let mut sum = Affine {
            terms: SmallVec::new(),
            constant: self.constant(0.0),
        };
        let mut pending: SmallVec<[(NodeId, NodeId); 8]> = SmallVec::new();
        pending.push((root, self.constant(1.0)));
        while let Some((id, weight)) = pending.pop() {
            *budget = budget.checked_sub(1)?;
            match self.node(id) {
                _ if self.is_fixed(id) => {
                    let term = self.multiply(weight, id);
                    sum.constant = self.add(sum.constant, term);
                }
                Node::Leaf(slot, _) => sum.terms.push((slot, weight)),
                Node::Negate(operand) => pending.push((operand, self.negate(weight))),
                Node::Binary(Operator::Add, left, right) => {
                    pending.extend([(right, weight), (left, weight)])
                }
                Node::Binary(Operator::Subtract, left, right) => {
                    pending.extend([(right, self.negate(weight)), (left, weight)]);
                }
                Node::Binary(Operator::Multiply, left, right) if self.is_fixed(left) => {
                    pending.push((right, self.multiply(weight, left)));
                }
                Node::Binary(operator, left, right) => {
                    pending.push((left, self.binary(operator, weight, right)))
                }
                Node::Select(test, then, otherwise) => {
                    let branches = [self.expand(then, budget)?, self.expand(otherwise, budget)?];
                    self.add_choice(&mut sum, weight, test, &branches);
                }
                Node::Constant(_) | Node::Apply(..) => return None,
            }
        }
        sum.terms.sort_by_key(|&(slot, _)| slot);
        sum.terms.dedup_by(|later, earlier| {
            let is_repeat = later.0 == earlier.0;
            if is_repeat {
                earlier.1 = self.add(earlier.1, later.1);
            }
            is_repeat
        });
        sum.terms
            .retain(|&mut (_, weight)| self.value(weight) != Some(0.0));
        Some(sum)
    }

    /// The choice stays outside the weights, so an infinite one in the idle branch does no harm.
    fn add_choice(
        &mut self,
        sum: &mut Affine,
        weight: NodeId,
        test: NodeId,
        [then, otherwise]: &[Affine; 2],
    ) {
        let zero = self.constant(0.0);
        let mut choose = |then: Option<NodeId>, otherwise: Option<NodeId>| {
            let chosen = self.select(test, then.unwrap_or(zero), otherwise.unwrap_or(zero));
            self.multiply(weight, chosen)
        };
        let only_otherwise = otherwise
            .terms
            .iter()
            .filter(|term| then.weight(term.0).is_none());
        for &(slot, _) in then.terms.iter().chain(only_otherwise) {
            sum.terms
                .push((slot, choose(then.weight(slot), otherwise.weight(slot))));
        }
        let constant = choose(Some(then.constant), Some(otherwise.constant));
        sum.constant = self.add(sum.constant, constant);
    }
}
