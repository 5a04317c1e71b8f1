//! What fused spaces of one shape, with the same rules and zones, share.

use std::sync::Arc;

use devsc_cell_passes::expand_list;
use devsc_engine::{Outcome, Setup};
use devsc_ir::cells::{CellId, CellOutput, CellSpace, PlaneId, RuleListId, Shape};
use rustc_hash::FxHashMap;

use super::awake::Stencil;
use super::grid::{Grid, Position};
use super::memory::{Order, OwnLayers, Strided, Table, strides};
use crate::CELL_VALUES;
use crate::class::Class;
use crate::code::{Code, CodeCache};
use crate::sweep::{SweepPlan, Sweeps};

/// Positions and the distances between them fit 32 bits with a sign.
const LARGEST_LAYER: u64 = i32::MAX as u64;

/// All of a space that its plan depends on.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct PlanKey {
    rules_address: usize,
    shape: Shape,
    wrapped: bool,
    local_rules: RuleListId,
    lists: Vec<RuleListId>,
    zones: Vec<(Vec<u32>, Vec<u32>, RuleListId)>,
    linked: Vec<(CellId, PlaneId)>,
}

impl PlanKey {
    pub fn of(space: &CellSpace) -> PlanKey {
        PlanKey {
            rules_address: Arc::as_ptr(&space.rules).addr(),
            shape: space.shape.clone(),
            wrapped: space.wrapped,
            local_rules: space.local_rules,
            lists: space.used_lists(),
            zones: (space.zones.iter())
                .map(|zone| (zone.low.clone(), zone.high.clone(), zone.rules))
                .collect(),
            linked: linked_planes(space).collect(),
        }
    }
}

fn linked_planes(space: &CellSpace) -> impl Iterator<Item = (CellId, PlaneId)> {
    space
        .output_links
        .iter()
        .filter_map(|link| match link.port {
            CellOutput::Plane(plane) => Some((link.cell, plane)),
            CellOutput::Outlet(_) => None,
        })
}

/// Planes may share a bit, which costs only a look at the links.
pub(crate) fn plane_bit(plane: PlaneId) -> u64 {
    1 << (plane.index() % 64)
}

/// What sets a cell apart. Most cells share one site.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    /// Its local rules, as a position in [`Plan::codes`].
    pub code: usize,
    /// The [`plane_bit`]s of its outputs that leave the space.
    pub linked: u64,
    /// How far its images in the margin lie.
    pub images: Vec<i32>,
}

pub(crate) struct Plan {
    pub class: Arc<Class>,
    pub grid: Grid,
    pub shown: Table,
    pub own: Table,
    pub layers: OwnLayers,
    pub row: i64,
    pub strides: Vec<i64>,
    pub stencil: Stencil,
    /// In the order of their lists.
    pub codes: Vec<Code>,
    sites: Sites,
    pub has_zones: bool,
    /// A bit for each position that holds a cell.
    pub inside: Vec<u64>,
    pub images: Vec<(Position, Position)>,
    pub sweep: Option<SweepPlan>,
}

impl Plan {
    pub fn new(
        class: Arc<Class>,
        space: &CellSpace,
        setup: &Setup<'_>,
        sweeps: Sweeps,
        cache: &mut CodeCache,
    ) -> Outcome<Plan> {
        let may_sweep = sweeps.allow(space, setup.options.backend);
        let (order, alignment) = if may_sweep {
            (Order::ByLayer, 64)
        } else {
            (Order::ByCell, 1)
        };
        let grid = Grid::new(space, alignment);
        let layers = OwnLayers::new(&class);
        let value_count = if grid.size > LARGEST_LAYER {
            u64::MAX
        } else {
            value_count(&class, &grid)
        };
        setup
            .options
            .limits
            .check(CELL_VALUES, value_count, setup.model().span)?;

        let compile = |list| {
            let (storage, function) = Strided::new(&class, &grid, order);
            let mut expanded =
                expand_list(&class.rules, list, &class.registers, &storage, function);
            storage.cursor.wrap(&class.rules, &mut expanded);
            cache.compile(list, expanded, setup.options.backend)
        };
        let codes: Vec<Code> = space
            .used_lists()
            .into_iter()
            .map(compile)
            .collect::<Outcome<_>>()?;
        let images = grid.images();
        let mut inside = vec![0; grid.size.div_ceil(64) as usize];
        grid.visit_rows(|_, row| set_bits(&mut inside, row));
        let mut plan = Plan {
            shown: Table::new(0, class.layer_count, order, &grid),
            own: Table::new(class.registers.count(), layers.count, order, &grid),
            layers,
            row: grid.stride(space.shape.0.len().saturating_sub(2)),
            strides: strides(&grid),
            stencil: Stencil::new(grid.distances()),
            sites: Sites::new(space, &grid, &codes, &images),
            has_zones: !space.zones.is_empty(),
            codes,
            inside,
            images,
            sweep: None,
            class,
            grid,
        };
        plan.sweep = may_sweep.then(|| SweepPlan::new(&plan, sweeps));
        Ok(plan)
    }

    /// How many numbers each space keeps, at most.
    pub fn value_count(&self) -> u64 {
        value_count(&self.class, &self.grid)
    }

    #[inline]
    pub fn site(&self, position: Position) -> &Site {
        &self.sites.kinds[self.sites.of_position[position as usize] as usize]
    }

    /// Whether all cells have the same rules and no link.
    pub fn is_uniform(&self) -> bool {
        let kinds = &self.sites.kinds;
        kinds
            .iter()
            .all(|site| site.code == kinds[0].code && site.linked == 0)
    }

    pub fn code(&self, list: RuleListId) -> &Code {
        find(&self.codes, list).1
    }
}

fn value_count(class: &Class, grid: &Grid) -> u64 {
    grid.size * (2 * class.layer_count + OwnLayers::new(class).count + 1) as u64
}

fn find(codes: &[Code], list: RuleListId) -> (usize, &Code) {
    let position = codes.partition_point(|code| code.list < list);
    (position, &codes[position])
}

fn set_bits(words: &mut [u64], bits: std::ops::Range<usize>) {
    let (first, last) = (bits.start / 64, (bits.end - 1) / 64);
    for (index, word) in words.iter_mut().enumerate().take(last + 1).skip(first) {
        let low = if index == first {
            u64::MAX << (bits.start % 64)
        } else {
            u64::MAX
        };
        let high = if index == last {
            u64::MAX >> (63 - (bits.end - 1) % 64)
        } else {
            u64::MAX
        };
        *word |= low & high;
    }
}

struct Sites {
    kinds: Vec<Site>,
    of_position: Vec<u32>,
}

impl Sites {
    fn new(
        space: &CellSpace,
        grid: &Grid,
        codes: &[Code],
        images: &[(Position, Position)],
    ) -> Sites {
        let mut numbers: FxHashMap<Site, u32> = FxHashMap::default();
        let mut number = |kinds: &mut Vec<Site>, site: Site| {
            *numbers.entry(site).or_insert_with_key(|site| {
                kinds.push(site.clone());
                kinds.len() as u32 - 1
            })
        };
        let plain = |list| Site {
            code: find(codes, list).0,
            linked: 0,
            images: Vec::new(),
        };
        let mut kinds = Vec::new();
        let mut of_position =
            vec![number(&mut kinds, plain(space.local_rules)); grid.size as usize];
        for zone in &space.zones {
            let kind = number(&mut kinds, plain(zone.rules));
            grid.visit_box(&zone.low, &zone.high, |_, row| of_position[row].fill(kind));
        }
        let mut change = |position: Position, edit: &dyn Fn(&mut Site)| {
            let kind = &mut of_position[position as usize];
            let mut site = kinds[*kind as usize].clone();
            edit(&mut site);
            *kind = number(&mut kinds, site);
        };
        for (cell, plane) in linked_planes(space) {
            change(grid.position(cell), &|site| site.linked |= plane_bit(plane));
        }
        for group in images.chunk_by(|a, b| a.0 == b.0) {
            let distances = || {
                group
                    .iter()
                    .map(|&(source, image)| image as i32 - source as i32)
            };
            change(group[0].0, &|site| site.images = distances().collect());
        }
        Sites { kinds, of_position }
    }
}
