//! What the cells of a space show at the start.

use super::CellSpace;

impl CellSpace {
    /// For each cell in order: one number, or the elements of a tuple without their padding.
    pub fn first_values(&self) -> impl Iterator<Item = Vec<f64>> + use<> {
        let count = self.shape.cell_count() as usize;
        let layers: Vec<Vec<f64>> = (self.initial.iter())
            .map(|layer| {
                let mut values = vec![layer.fill; count];
                for &(cell, value) in &layer.exceptions {
                    values[cell.index()] = value;
                }
                values
            })
            .collect();
        (0..count).map(move |cell| {
            let length = layers.iter().rposition(|layer| !layer[cell].is_nan());
            let used = &layers[..=length.unwrap_or(0)];
            used.iter().map(|layer| layer[cell]).collect()
        })
    }
}
