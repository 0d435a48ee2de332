//! Topological sorting by depth-first search, without recursion, since chains can be long.

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

/// The numbers below `count`, each after all that it `depends_on`; or else a cycle among them.
pub fn topological_order(
    count: usize,
    depends_on: impl Fn(usize) -> Vec<usize>,
) -> Result<Vec<usize>, Vec<usize>> {
    let (mut visits, mut order) = (vec![Visit::New; count], Vec::with_capacity(count));
    let mut path: Vec<(usize, Vec<usize>)> = Vec::new();
    for start in 0..count {
        let mut next = Some(start);
        while next.is_some() || !path.is_empty() {
            match next.map(|item| (item, visits[item])) {
                Some((item, Visit::New)) => {
                    visits[item] = Visit::Open;
                    path.push((item, depends_on(item)));
                }
                Some((item, Visit::Open)) => {
                    return Err(path
                        .iter()
                        .map(|&(step, _)| step)
                        .skip_while(|&step| step != item)
                        .collect());
                }
                Some((_, Visit::Done)) => {}
                None => order.extend(
                    path.pop()
                        .map(|(finished, _)| finished)
                        .inspect(|&finished| visits[finished] = Visit::Done),
                ),
            }
            next = path.last_mut().and_then(|(_, waiting)| waiting.pop());
        }
    }
    Ok(order)
}
