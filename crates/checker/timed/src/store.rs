//! Symbolic states in little memory: cells take only the bits that their ranges need, bounds take
//! one, two or four bytes, and equal parts are shared.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::zone::{Bound, UNBOUNDED, Zone};
use crate::{Network, Storage};

index_vec::define_index_type! { pub(crate) struct NodeId = u32; }
index_vec::define_index_type! { pub(crate) struct CellsId = u32; }

/// What the allocator and the hash table spend on one shared part.
const BYTES_PER_PART: usize = 56;

#[derive(Default)]
struct Pool {
    parts: IndexSet<Box<[u8]>, FxBuildHasher>,
    bytes: usize,
}

/// How one cell is packed.
struct Field {
    cell: usize,
    low: i32,
    bits: u32,
}

struct Node<T> {
    cells: CellsId,
    zone: u32,
    data: T,
}

/// Each node carries a `T` for the search.
pub(crate) struct Store<T> {
    fields: Vec<Field>,
    clocks: usize,
    cells: Pool,
    zones: Pool,
    nodes: IndexVec<NodeId, Node<T>>,
    /// The nodes that new zones are compared with.
    peers: IndexVec<CellsId, smallvec::SmallVec<[NodeId; 4]>>,
    buffer: Vec<u8>,
}

impl Pool {
    fn share(&mut self, part: &[u8]) -> usize {
        self.parts.get_index_of(part).unwrap_or_else(|| {
            self.bytes += part.len() + BYTES_PER_PART;
            self.parts.insert_full(part.into()).0
        })
    }
}

impl<T> Store<T> {
    pub fn new(network: &Network) -> Store<T> {
        let cells = network.cells.iter().enumerate();
        let fields = cells
            .filter(|(_, cell)| cell.storage == Storage::State)
            .map(|(index, cell)| Field {
                cell: index,
                low: cell.range.low,
                bits: u32::BITS - cell.range.high.abs_diff(cell.range.low).leading_zeros(),
            });
        Store {
            fields: fields.collect(),
            clocks: network.clocks.len(),
            cells: Pool::default(),
            zones: Pool::default(),
            nodes: IndexVec::new(),
            peers: IndexVec::new(),
            buffer: Vec::new(),
        }
    }

    pub fn bytes(&self) -> u64 {
        let nodes = self.nodes.len() * size_of::<Node<T>>();
        (self.cells.bytes + self.zones.bytes + nodes + size_of_val(&self.peers.raw[..])) as u64
    }

    /// The nodes that have not been replaced by larger ones.
    pub fn zone_count(&self) -> usize {
        self.peers.iter().map(|peers| peers.len()).sum()
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn share_cells(&mut self, cells: &[i32]) -> CellsId {
        self.buffer.clear();
        let (mut pending, mut bits) = (0_u64, 0);
        for field in &self.fields {
            pending |= u64::from(cells[field.cell].abs_diff(field.low)) << bits;
            bits += field.bits;
            while bits >= 8 {
                self.buffer.push(pending as u8);
                (pending, bits) = (pending >> 8, bits - 8);
            }
        }
        self.buffer.push(pending as u8);
        let id = CellsId::new(self.cells.share(&self.buffer));
        if id == self.peers.next_idx() {
            self.peers.push(Default::default());
        }
        id
    }

    pub fn read_cells(&self, node: NodeId, cells: &mut [i32]) {
        let mut bytes = self.cells.parts[self.nodes[node].cells.index()].iter();
        let (mut pending, mut bits) = (0_u64, 0);
        for field in &self.fields {
            while bits < field.bits {
                pending |= u64::from(*bytes.next().unwrap_or(&0)) << bits;
                bits += 8;
            }
            let offset = pending & ((1 << field.bits) - 1);
            cells[field.cell] = field.low.wrapping_add_unsigned(offset as u32);
            (pending, bits) = (pending >> field.bits, bits - field.bits);
        }
    }

    pub fn peers(&self, cells: CellsId) -> &[NodeId] {
        &self.peers[cells]
    }

    /// Takes the peers that lie within the zone out of comparison, and marks them.
    pub fn retire_within(&mut self, cells: CellsId, zone: &Zone, mark: impl Fn(&mut T)) {
        let mut peers = std::mem::take(&mut self.peers[cells]);
        peers.retain(|peer| {
            let is_within = self.lies_within(*peer, zone);
            if is_within {
                mark(&mut self.nodes[*peer].data);
            }
            !is_within
        });
        self.peers[cells] = peers;
    }

    pub fn add(&mut self, cells: CellsId, zone: &Zone, data: T) -> NodeId {
        let finite = zone.bounds.iter().filter(|bound| **bound != UNBOUNDED);
        let largest = finite.map(|bound| bound.unsigned_abs()).max().unwrap_or(0);
        let bounds = zone.bounds.iter().copied();
        self.buffer.clear();
        if largest < i8::MAX as u32 {
            self.buffer
                .extend(bounds.map(|it| it.min(i8::MAX.into()) as u8));
        } else if largest < i16::MAX as u32 {
            let narrow = bounds.map(|it| it.min(i16::MAX.into()) as i16);
            self.buffer.extend(narrow.flat_map(i16::to_le_bytes));
        } else {
            self.buffer.extend(bounds.flat_map(i32::to_le_bytes));
        }
        let zone = self.zones.share(&self.buffer) as u32;
        let node = self.nodes.push(Node { cells, zone, data });
        self.peers[cells].push(node);
        node
    }

    pub fn zone(&self, node: NodeId) -> Zone {
        let mut zone = Zone::origin(self.clocks);
        self.all_bounds(node, |index, bound| {
            zone.bounds[index] = bound;
            true
        });
        zone
    }

    pub fn includes(&self, node: NodeId, zone: &Zone) -> bool {
        self.all_bounds(node, |index, bound| bound >= zone.bounds[index])
    }

    pub fn lies_within(&self, node: NodeId, zone: &Zone) -> bool {
        self.all_bounds(node, |index, bound| bound <= zone.bounds[index])
    }

    fn all_bounds(&self, node: NodeId, mut test: impl FnMut(usize, Bound) -> bool) -> bool {
        let bytes = &self.zones.parts[self.nodes[node].zone as usize];
        let widen = |bound: Bound, top: Bound| if bound == top { UNBOUNDED } else { bound };
        match bytes.len() / (self.clocks + 1).pow(2) {
            1 => (bytes.iter().enumerate())
                .all(|(index, it)| test(index, widen((*it as i8).into(), i8::MAX.into()))),
            2 => (bytes.as_chunks().0.iter().enumerate()).all(|(index, it)| {
                test(
                    index,
                    widen(i16::from_le_bytes(*it).into(), i16::MAX.into()),
                )
            }),
            _ => (bytes.as_chunks().0.iter().enumerate())
                .all(|(index, it)| test(index, i32::from_le_bytes(*it))),
        }
    }

    pub fn data(&self, node: NodeId) -> &T {
        &self.nodes[node].data
    }

    pub fn data_mut(&mut self, node: NodeId) -> &mut T {
        &mut self.nodes[node].data
    }
}
