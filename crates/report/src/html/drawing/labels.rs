//! Greedy point-feature label placement: each label takes its cheapest candidate position that
//! covers no other label or node, and stays on the page. See Christensen, Marks and Shieber, "An
//! empirical study of algorithms for point-feature label placement".

use std::ops::Range;

use fibercut_base::printable::printable;

use super::geometry::{PagePoint, WIDTH, point_along};

/// Labels are set in a fixed-width font of 11 pixels, whose letters are about 0.6 em wide in
/// every browser.
const LETTER_WIDTH: f64 = 6.7;
const LINE_HEIGHT: f64 = 14.0;
const MAX_LETTERS: usize = 34;
const CELL: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
enum Occupancy {
    Free,
    /// A label may stand on a line if it has to.
    Line,
    Taken,
}

pub(super) struct Label {
    pub text: String,
    pub centre: PagePoint,
    pub width: f64,
    /// The line to what it names, if that is not right beside it.
    pub leader: Option<[PagePoint; 2]>,
}

impl Label {
    fn new(text: &str, centre: PagePoint) -> Self {
        Self { text: shortened(text), centre, width: width_of(text), leader: None }
    }

    fn half(&self) -> PagePoint {
        PagePoint::new(self.width / 2.0 + 1.0, LINE_HEIGHT / 2.0)
    }

    /// Half the size of the plate under it, if it is a badge.
    pub fn badge_half(&self) -> PagePoint {
        PagePoint::new(self.width / 2.0 + 4.7, 8.0)
    }
}

/// How far from its node a label may be placed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LabelPriority {
    /// Only right beside its node, and over few lines.
    Optional,
    Required,
}

/// What is on each small square of the page.
pub(super) struct OccupancyGrid {
    cells: Vec<Occupancy>,
    /// The centres of the nodes, any of which a label might be taken to name.
    dots: Vec<PagePoint>,
    height: f64,
}

const COLUMNS: usize = (WIDTH / CELL) as usize + 1;

impl OccupancyGrid {
    pub fn new(height: f64) -> Self {
        let cells = vec![Occupancy::Free; COLUMNS * ((height / CELL) as usize + 1)];
        Self { cells, dots: Vec::new(), height }
    }

    /// The rows of cells under a box, as far as it is on the page.
    fn under(
        &self,
        centre: PagePoint,
        half: PagePoint,
    ) -> impl Iterator<Item = Range<usize>> + use<> {
        let cell = |at: f64, most: f64| (at.clamp(0.0, most) / CELL) as usize;
        let (from, to) = (centre - half, centre + half);
        let (left, right) = (cell(from.x, WIDTH), cell(to.x, WIDTH));
        let rows = cell(from.y, self.height)..=cell(to.y, self.height);
        rows.map(move |row| row * COLUMNS + left..row * COLUMNS + right + 1)
    }

    fn take_box(&mut self, centre: PagePoint, half: PagePoint) {
        self.under(centre, half).for_each(|row| self.cells[row].fill(Occupancy::Taken));
    }

    /// How many cells of a box have a line on them; `None` if any is taken.
    fn lines_under(&self, centre: PagePoint, half: PagePoint) -> Option<usize> {
        let count = |row: Range<usize>| {
            let cells = &self.cells[row];
            let lines = cells.iter().filter(|&&cell| cell == Occupancy::Line).count();
            (!cells.contains(&Occupancy::Taken)).then_some(lines)
        };
        self.under(centre, half).map(count).sum()
    }

    pub fn take(&mut self, centre: PagePoint, radius: f64) {
        self.take_box(centre, PagePoint::new(radius, radius));
    }

    pub fn add_dot(&mut self, centre: PagePoint, radius: f64) {
        self.take(centre, radius);
        self.dots.push(centre);
    }

    pub fn is_free(&self, centre: PagePoint, radius: f64) -> bool {
        self.lines_under(centre, PagePoint::new(radius, radius)).is_some()
    }

    pub fn add_line(&mut self, from: PagePoint, to: PagePoint) {
        self.trace(from, to, Occupancy::Line);
    }

    /// Adds a line that no label may cover.
    pub fn take_line(&mut self, from: PagePoint, to: PagePoint) {
        self.trace(from, to, Occupancy::Taken);
    }

    fn trace(&mut self, from: PagePoint, to: PagePoint, new: Occupancy) {
        for cell in self.cells_along(from, to) {
            if self.cells[cell] != Occupancy::Taken {
                self.cells[cell] = new;
            }
        }
    }

    fn cells_along(&self, from: PagePoint, to: PagePoint) -> Vec<usize> {
        let steps = ((to - from).length() / CELL).clamp(1.0, WIDTH).ceil();
        let points = (0..=steps as usize).map(|step| from.between(to, step as f64 / steps));
        points.flat_map(|at| self.under(at, PagePoint::default())).map(|row| row.start).collect()
    }

    fn holds(&self, centre: PagePoint, half: PagePoint) -> bool {
        let (from, to) = (centre - half, centre + half);
        from.x >= 2.0 && from.y >= 2.0 && to.x <= WIDTH - 2.0 && to.y <= self.height - 2.0
    }

    /// Puts a label level with a mark and to its right, where the layout has left room for it.
    pub fn place_right(&mut self, text: &str, anchor: PagePoint, radius: f64) -> Option<Label> {
        let label =
            Label::new(text, anchor + PagePoint::new(radius + 5.0 + width_of(text) / 2.0, 0.0));
        let half = label.half();
        self.lines_under(label.centre, half).filter(|_| self.holds(label.centre, half))?;
        self.take_box(label.centre, half);
        Some(label)
    }

    /// Puts a badge on a line, or beside one so short that the badge would hide it. It avoids
    /// the middle if another line crosses there.
    pub fn place_badge(
        &mut self,
        text: &str,
        line: &[PagePoint],
        is_crossed: bool,
    ) -> Option<Label> {
        let half = Label::new(text, line[0]).badge_half();
        let is_long = (line[line.len() - 1] - line[0]).length() > 2.0 * half.x + 14.0;
        let places = [0.5, 0.62, 0.38, 0.74, 0.26, 0.84].map(|share| point_along(line, share));
        let is_free =
            |&at: &PagePoint| self.lines_under(at, half).is_some() && self.holds(at, half);
        let on_line = places.into_iter().skip(usize::from(is_crossed)).find(is_free);
        let (centre, leader) = match on_line.filter(|_| is_long) {
            Some(centre) => (centre, None),
            None => self.search(half, places[0], 1.0, LabelPriority::Required)?,
        };
        self.take_box(centre, half);
        Some(Label { leader, ..Label::new(text, centre) })
    }

    /// Puts a label near `anchor`, clear of a mark of that radius, if there is room.
    pub fn place(
        &mut self,
        text: &str,
        anchor: PagePoint,
        radius: f64,
        priority: LabelPriority,
    ) -> Option<Label> {
        let label = Label::new(text, anchor);
        let (centre, leader) = self.search(label.half(), anchor, radius, priority)?;
        self.take_box(centre, label.half());
        Some(Label { centre, leader, ..label })
    }

    /// The best centre for a box, and its leader, which is then kept clear.
    fn search(
        &mut self,
        half: PagePoint,
        anchor: PagePoint,
        radius: f64,
        priority: LabelPriority,
    ) -> Option<(PagePoint, Option<[PagePoint; 2]>)> {
        let (gaps, max_cost): (&[f64], f64) = match priority {
            LabelPriority::Optional => (&[3.0], 14.0),
            LabelPriority::Required => {
                (&[3.0, 14.0, 26.0, 42.0, 64.0, 96.0, 140.0, 200.0], f64::INFINITY)
            }
        };
        let outwards = anchor - PagePoint::new(WIDTH, self.height) * 0.5;
        let outwards = outwards * (1.0 / outwards.length().max(1.0));
        let mut best: Option<(f64, PagePoint, Option<[PagePoint; 2]>)> = None;
        for (&gap, turn) in gaps.iter().flat_map(|gap| (0..16).map(move |turn| (gap, turn))) {
            let way = PagePoint::towards(f64::from(turn) * std::f64::consts::TAU / 16.0);
            let tip = anchor + way * ((radius + gap) / way.x.abs().max(way.y.abs()));
            let side = |along: f64| (3.0 * along).clamp(-1.0, 1.0);
            // A label that is nearly level with its node slides rather than jumps.
            let rise = if way.x.abs() > 0.9 { way.y } else { side(way.y) };
            let centre = tip + PagePoint::new(side(way.x) * half.x, rise * half.y);
            let Some(lines) = self.lines_under(centre, half).filter(|_| self.holds(centre, half))
            else {
                continue;
            };
            let leader = (gap > gaps[0]).then(|| [anchor + way * (radius + 1.0), tip]);
            let penalty = match leader {
                Some([from, to]) => {
                    let cells = self.cells_along(from + way * 4.0, to).into_iter();
                    6 * cells.filter(|&cell| self.cells[cell] == Occupancy::Taken).count()
                }
                None => 20 * usize::from(self.is_ambiguous(centre, half, anchor)),
            };
            let slant = [0.0, 1.5, 1.0, 1.5, 0.5, 1.5, 1.0, 1.5][turn as usize % 8];
            let inwards = 1.0 - (way.x * outwards.x + way.y * outwards.y);
            let cost = (lines.min(40) + penalty) as f64 + gap + slant + inwards;
            if cost < best.map_or(max_cost, |(least_cost, ..)| least_cost) {
                best = Some((cost, centre, leader));
            }
        }
        let (_, centre, leader) = best?;
        leader.inspect(|&[from, to]| self.take_line(from, to));
        Some((centre, leader))
    }

    /// Whether another node is about as near to a box as its own.
    fn is_ambiguous(&self, centre: PagePoint, half: PagePoint, anchor: PagePoint) -> bool {
        let distance = |to: PagePoint| {
            let outside = PagePoint::new((to.x - centre.x).abs(), (to.y - centre.y).abs()) - half;
            PagePoint::new(outside.x.max(0.0), outside.y.max(0.0)).length()
        };
        let own = distance(anchor);
        self.dots.iter().any(|&dot| dot != anchor && distance(dot) < own + 3.0)
    }
}

pub(super) fn width_of(text: &str) -> f64 {
    shortened(text).chars().map(letter_width).sum()
}

/// Past the Latin, Greek and Cyrillic alphabets, a letter may take two places.
fn letter_width(letter: char) -> f64 {
    if letter < '\u{530}' || letter == '…' { LETTER_WIDTH } else { 2.0 * LETTER_WIDTH }
}

/// A long name loses its middle, since names often differ only at the end.
fn shortened(text: &str) -> String {
    let letters: Vec<_> = printable(text).chars().collect();
    if letters.len() <= MAX_LETTERS {
        return letters.into_iter().collect();
    }
    let (head, tail) = (&letters[..MAX_LETTERS / 2 - 1], letters.len() - MAX_LETTERS / 2);
    head.iter().chain(&['…']).chain(&letters[tail..]).collect()
}
