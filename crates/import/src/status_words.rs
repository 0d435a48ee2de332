//! What the words of a status, or of the name of a layer, say about being in service.

use super::table::words_of;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ServiceStatus {
    InService,
    /// Not built yet, broken, or no longer in use.
    OutOfService,
    NotUnderstood,
}

/// Phrases of up to three words, without their spaces and accents.
const IN_SERVICE: &str = "active operational operating inoperation inservice is live lit up online \
    connected installed inuse used working existing built asbuilt complete completed commissioned \
    deployed production enabled current ok available ready aktiv inbetrieb bestand actif enservice \
    activo activa operativo enservicio attivo inservizio ativo actief idrift preexisting preinstalled";
const OUT_OF_SERVICE: &str = "planned planning plan future proposed projected design designed \
    construction underconstruction inconstruction inbuild inprogress pending ordered onorder \
    staged reserved decommissioned decommissioning decom inactive retired abandoned removed \
    dismantled deleted cancelled canceled ceased terminated obsolete disused unused unlit unbuilt \
    uninstalled outofservice outofuse outoforder outofoperation oos offline down disabled \
    deactivated disconnected suspended unavailable nonoperational inoperative failed faulty broken \
    damaged cut geplant geplante inplanung imbau inaktiv außerbetrieb ausserbetrieb stillgelegt defekt prevu \
    planifie enprojet horsservice inactif planificado proyectado construccion fueradeservicio \
    inactivo inactiva pianificato fuoriservizio dismesso planejado inativo gepland planerad";
/// `not in use`, `no longer active`, `to be built`.
const NEGATIONS: &str = "not no non never nicht pas nao be formerly was";
/// `pre-operational`, `awaiting go-live`.
const NOT_YET: &str = "pre awaiting awaits waiting before soon almost nearly going";
/// `in service: no`.
const DENIALS: &str = "no n false 0 nein non";
/// `active from May`, `live in Q3`.
const LATER: &str = "from ab next soon expected q1 q2 q3 q4";
/// Years that may be still to come. The clock is not asked, so that a file always reads the same.
const LATER_YEARS: std::ops::Range<u32> = 2025..2100;
/// Statuses that also name places, drawings or copies of a file.
const OTHER_NAMES: &str = "plan planning design designed projected reserved ordered staged pending \
    progress removed deleted terminated unlit oos offline down broken cut disconnected";

/// `planned maintenance` and `upgrade planned` speak of works, and not of the cable.
const WORKS: &str = "upgrade maintenance replacement expansion extension relocation retirement";

/// The first phrase that is known decides, so that `Active (upgrade planned)` is in service.
pub(super) fn status_of(text: &str) -> ServiceStatus {
    let mut words = words_of(text);
    words.truncate(40);
    for start in 0..words.len() {
        let around = &words[start.saturating_sub(1)..words.len().min(start + 2)];
        if words[start] == "planned" && around.iter().any(|word| is_among(WORKS, word)) {
            continue;
        }
        let follows =
            |list| words[start.saturating_sub(2)..start].iter().any(|w| is_among(list, w));
        for end in (start + 1..=words.len().min(start + 3)).rev() {
            let phrase = words[start..end].concat();
            // `IS` is short for in service only where it stands alone.
            let is_in = is_among(IN_SERVICE, &phrase) && (phrase != "is" || words.len() == 1);
            let is_negated = follows(NEGATIONS)
                || is_in && follows(NOT_YET)
                || matches!(&words[end..], [last] if is_among(DENIALS, last));
            match (is_in, is_among(OUT_OF_SERVICE, &phrase), is_negated) {
                (true, _, false) if may_be_later(&phrase, &words[end..]) => {
                    return ServiceStatus::NotUnderstood;
                }
                (true, _, false) => return ServiceStatus::InService,
                (true, _, true) | (_, true, false) => return ServiceStatus::OutOfService,
                (_, true, true) => return ServiceStatus::NotUnderstood,
                (false, false, _) => {}
            }
        }
    }
    ServiceStatus::NotUnderstood
}

fn is_among(list: &str, phrase: &str) -> bool {
    list.split(' ').any(|known| known == phrase)
}

/// Whether the `rest` of a status may put off the `phrase`, as in `Ready for service 2028`.
fn may_be_later(phrase: &str, rest: &[String]) -> bool {
    let is_own =
        |word: &&String| !is_among(WORKS, word) && !is_among("since seit depuis until", word);
    let is_later = |word: &String| {
        is_among(LATER, word) || word.parse().is_ok_and(|year| LATER_YEARS.contains(&year))
    };
    rest.iter().take_while(is_own).any(is_later)
        || phrase == "ready" && !rest.is_empty() && !is_among("forservice foruse", &rest.concat())
}

/// The status in a layer's name such as "Planned routes", if it is out of service.
pub(super) fn status_in(layer: &str) -> Option<String> {
    let mut words = words_of(layer);
    if words.iter().any(|word| is_among("and und existing live", word)) {
        return None;
    }
    // These words mean out of service anywhere in the name.
    let plain = "planned proposed future construction decommissioned abandoned";
    words.retain(|word| !is_among(OTHER_NAMES, word));
    let plain = words.iter().find(|word| is_among(plain, word)).cloned();
    plain.or_else(|| {
        Some(words.join(" ")).filter(|name| status_of(name) == ServiceStatus::OutOfService)
    })
}

/// The part of an element's name that says it is out of service, as in `South (proposed)`. Places
/// have many such words in their names, so most count only in brackets.
pub(super) fn status_in_name(name: &str) -> Option<&str> {
    let is_plain = |word: &&str| {
        (7..15).contains(&word.len())
            && ["planned", "proposed", "decommissioned", "abandoned", "geplant"]
                .iter()
                .any(|plain| word.eq_ignore_ascii_case(plain))
    };
    let remark = name.split(['(', '[']).nth(1).and_then(|rest| rest.split([')', ']']).next());
    let plain = || {
        name.split([' ', '_', '-', ':', ','])
            .find(is_plain)
            .filter(|_| status_of(name) == ServiceStatus::OutOfService)
    };
    remark
        .filter(|remark| {
            status_in(remark).is_some() && status_of(remark) == ServiceStatus::OutOfService
        })
        .or_else(plain)
}
