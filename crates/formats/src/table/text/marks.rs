//! Which decimal mark each column is read with.

use csv::ByteRecord;

use crate::table::names::tidy;
use crate::table::number::{self, Decimal};

/// Cells that prove a mark, and rows, after which the count is settled.
const ENOUGH: (usize, usize) = (500, 10);

/// Counts of number cells, for the point and for the comma.
#[derive(Clone, Copy, Default)]
struct Counts {
    /// Those that read only with this mark as the decimal one.
    proving: [usize; 2],
    /// Those that hold it, and read either way.
    doubtful: [usize; 2],
}

impl Counts {
    fn proven(&self) -> Option<Decimal> {
        let [points, commas] = self.proving;
        (points + commas > 0).then_some(if points >= commas { Decimal::Point } else { Decimal::Comma })
    }

    fn holds(&self, mark: Decimal) -> bool {
        self.proving[mark as usize] + self.doubtful[mark as usize] > 0
    }
}

/// What the first rows of a text file show of its decimal mark.
#[derive(Default)]
pub struct Evidence {
    columns: Vec<Counts>,
    file: Counts,
    comma_separated: bool,
}

impl Evidence {
    pub fn gather(rows: impl Iterator<Item = ByteRecord>, comma_separated: bool) -> Self {
        let mut found = Self { comma_separated, ..Self::default() };
        for (index, row) in rows.enumerate() {
            found.columns.resize(found.columns.len().max(row.len()), Counts::default());
            for (cell, column) in row.iter().zip(&mut found.columns) {
                let Some((mark, proves)) = number::evidence(&tidy(cell)) else { continue };
                for counts in [column, &mut found.file] {
                    (if proves { &mut counts.proving } else { &mut counts.doubtful })[mark as usize] += 1;
                }
            }
            if found.file.proving.iter().sum::<usize>() >= ENOUGH.0 && index >= ENOUGH.1 {
                break;
            }
        }
        found
    }

    fn of(&self, column: usize) -> Counts {
        self.columns.get(column).copied().unwrap_or_default()
    }

    /// A `stated` mark holds wherever a cell could have it. One setting serves all of a study's files, so it
    /// gives way in a column that can only be read with the other.
    pub fn mark(&self, column: usize, stated: Option<Decimal>) -> Option<Decimal> {
        let own = self.of(column);
        let Some(stated) = stated else {
            // A comma-separated file cannot have decimal commas without quoting them, so there it takes proof.
            return self.file.proven().or(self.comma_separated.then_some(Decimal::Point));
        };
        let is_blank = !own.holds(Decimal::Point) && !own.holds(Decimal::Comma);
        let by_column = own.proven().filter(|_| self.comma_separated || !own.holds(stated));
        let by_file = self.file.proven().filter(|_| (self.comma_separated || is_blank) && !self.file.holds(stated));
        by_column.or(by_file).or(Some(stated))
    }

    /// One of the `used` columns that reads either way, if only unused ones have settled how.
    pub fn settled_by_others(&self, mut used: impl Iterator<Item = usize> + Clone) -> Option<usize> {
        let by_others = !self.comma_separated
            && self.file.proven().is_some()
            && used.clone().all(|column| self.of(column).proven().is_none());
        used.find(|&column| by_others && self.of(column).doubtful != [0, 0])
    }
}
