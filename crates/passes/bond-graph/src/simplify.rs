//! Removing the junctions that only pass power on, and merging like neighbours.

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use crate::graph::Potential;
use crate::{BondGraph, BondId, Vertex, VertexId};

/// What becomes of a bond.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Kept,
    /// It and that bond, which is kept, become one.
    JoinedTo(BondId),
    Removed,
}

/// A junction with one bond in and one bond out.
struct Passage {
    junction: VertexId,
    inward: BondId,
    outward: BondId,
}

impl BondGraph {
    pub(crate) fn simplify(&mut self) {
        self.merge_branches_in_series();
        self.bypass(|vertex| matches!(vertex, Vertex::One(_)));
        self.bypass(|vertex| matches!(vertex, Vertex::Zero(_)));
    }

    fn passages(&self) -> Vec<Passage> {
        let incidence = self.incidence();
        let passages =
            self.vertices
                .indices()
                .filter_map(|junction| match incidence[junction.index()] {
                    [inward, outward] | [outward, inward]
                        if self.bonds[inward].to == junction
                            && self.bonds[outward].from == junction =>
                    {
                        Some(Passage {
                            junction,
                            inward,
                            outward,
                        })
                    }
                    _ => None,
                });
        passages.collect()
    }

    /// A node between just two branches goes, and their 1-junctions become one.
    fn merge_branches_in_series(&mut self) {
        let mut fates = index_vec![Fate::Kept; self.bonds.len()];
        let mut merged = UnionFind::<usize>::new(self.vertices.len());
        for passage in self.passages() {
            let (before, after) = (
                self.bonds[passage.inward].from,
                self.bonds[passage.outward].to,
            );
            if let [Vertex::One(upstream), Vertex::Zero(node), Vertex::One(_)] =
                [before, passage.junction, after].map(|vertex| self.vertices[vertex])
                && !self.circuit.is_probed[node]
                && merged.union(before.index(), after.index())
            {
                (fates[passage.inward], fates[passage.outward]) = (Fate::Removed, Fate::Removed);
                self.potentials[node] = Potential::Beyond(upstream);
            }
        }
        for bond in &mut self.bonds {
            for end in [&mut bond.from, &mut bond.to] {
                *end = VertexId::new(merged.find_mut(end.index()));
            }
        }
        self.compact(&fates);
    }

    /// Replaces junctions of one kind, each with its two bonds, by single bonds.
    fn bypass(&mut self, is_wanted: impl Fn(Vertex) -> bool) {
        let mut fates = index_vec![Fate::Kept; self.bonds.len()];
        for passage in self.passages() {
            let (before, after) = (
                self.bonds[passage.inward].from,
                self.bonds[passage.outward].to,
            );
            if is_wanted(self.vertices[passage.junction]) && before != after {
                self.bonds[passage.inward].to = after;
                fates[passage.outward] = Fate::JoinedTo(passage.inward);
            }
        }
        self.compact(&fates);
    }

    /// Drops the bonds that are not kept and the vertices that then have none, and numbers the rest.
    fn compact(&mut self, fates: &IndexVec<BondId, Fate>) {
        let mut is_bonded = index_vec![false; self.vertices.len()];
        let mut bond_numbers = IndexVec::<BondId, BondId>::with_capacity(fates.len());
        for (bond, &fate) in std::mem::take(&mut self.bonds).into_iter().zip(fates) {
            bond_numbers.push(self.bonds.next_idx());
            if fate == Fate::Kept {
                (is_bonded[bond.from], is_bonded[bond.to]) = (true, true);
                self.bonds.push(bond);
            }
        }
        let mut vertex_numbers = IndexVec::<VertexId, VertexId>::with_capacity(is_bonded.len());
        for (vertex, is_bonded) in std::mem::take(&mut self.vertices)
            .into_iter()
            .zip(is_bonded)
        {
            vertex_numbers.push(self.vertices.next_idx());
            if is_bonded {
                self.vertices.push(vertex);
            }
        }
        let renumber = |bond: BondId| match fates[bond] {
            Fate::JoinedTo(kept) => bond_numbers[kept],
            Fate::Kept | Fate::Removed => bond_numbers[bond],
        };
        for bond in &mut self.bonds {
            (bond.from, bond.to) = (vertex_numbers[bond.from], vertex_numbers[bond.to]);
        }
        for attachment in self.attachments.iter_mut().flatten() {
            attachment.vertex = vertex_numbers[attachment.vertex];
            attachment.bond = renumber(attachment.bond);
        }
        for potential in &mut self.potentials {
            if let Potential::EffortOf(bond) = potential {
                *bond = renumber(*bond);
            }
        }
    }
}
