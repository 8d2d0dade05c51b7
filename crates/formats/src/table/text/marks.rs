//! Which decimal mark each column is read with.

use csv::ByteRecord;

use crate::table::flags;
use crate::table::names::tidy;
use crate::table::number::{self, Decimal};

/// The count is settled once so many cells have proved a mark, over at least so many rows.
const ENOUGH_CELLS: usize = 500;
const ENOUGH_ROWS: usize = 10;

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
                let Some((mark, proves)) = number::evidence(flags::unflagged(&tidy(cell))) else { continue };
                for counts in [column, &mut found.file] {
                    let by_mark = if proves { &mut counts.proving } else { &mut counts.doubtful };
                    by_mark[mark as usize] += 1;
                }
            }
            if found.file.proving.iter().sum::<usize>() >= ENOUGH_CELLS && index >= ENOUGH_ROWS {
                break;
            }
        }
        found
    }

    fn of(&self, column: usize) -> Counts {
        self.columns.get(column).copied().unwrap_or_default()
    }

    /// The decimal mark of a `column`. The user's `stated` mark is for all of a study's files, which need not agree.
    /// So where the cells prove the other mark, and none could have the stated one, the other is taken.
    pub fn mark(&self, column: usize, stated: Option<Decimal>) -> Option<Decimal> {
        let own = self.of(column);
        let Some(stated) = stated else {
            // A comma-separated file cannot have decimal commas without quoting them, so there it takes proof.
            return self.file.proven().or(self.comma_separated.then_some(Decimal::Point));
        };
        if let Some(mark) = own.proven()
            && (self.comma_separated || !own.holds(stated))
        {
            return Some(mark);
        }
        let has_no_mark = !own.holds(Decimal::Point) && !own.holds(Decimal::Comma);
        if let Some(mark) = self.file.proven()
            && (self.comma_separated || has_no_mark)
            && !self.file.holds(stated)
        {
            return Some(mark);
        }
        Some(stated)
    }

    /// One of the `used` columns that reads either way, if only unused ones have settled how.
    pub fn settled_by_others(&self, mut used: impl Iterator<Item = usize> + Clone) -> Option<usize> {
        let by_others = !self.comma_separated
            && self.file.proven().is_some()
            && used.clone().all(|column| self.of(column).proven().is_none());
        used.find(|&column| by_others && self.of(column).doubtful != [0, 0])
    }
}
