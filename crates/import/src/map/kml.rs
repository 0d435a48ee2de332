//! KML (OGC 07-147r2), as Google Earth, GDAL and ArcGIS save it.

use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::place::SourceText;
use fibercut_base::text::composed;
use rustc_hash::FxHashSet;

use super::binary::ascii_of;
use super::features::{Features, Geometry, names_an_end};
use super::layers::Layers;
use crate::draft::{MapPoint, TopologyDraft};
use crate::fields::{Field, RecordKind};
use crate::status_words::status_in;
use crate::table::ColumnHeader;
use crate::xml::{XmlEvent, XmlReader, XmlTag, unescaped};

/// How much of a file is searched for its outermost tag.
const HEAD_BYTES: usize = 4096;

/// Whether the bytes start as KML does, in UTF-8 or UTF-16.
pub(super) fn is_kml(bytes: &[u8]) -> bool {
    let head = ascii_of(&bytes[..bytes.len().min(HEAD_BYTES)]);
    let root = head.split('<').skip(1).find(|tag| tag.starts_with(char::is_alphabetic));
    head.trim_start().starts_with('<') && root.is_some_and(|tag| tag.starts_with("kml"))
}

/// A document or a folder. It inherits from the one around it until it gives its own name.
#[derive(Clone)]
struct KmlFolder {
    name: String,
    is_wanted: bool,
    is_hidden: bool,
    status: Option<String>,
}

struct KmlReader<'a, 'b> {
    xml: XmlReader<&'a [u8]>,
    features: Features,
    layers: &'a mut Layers<'b>,
    network_links: Vec<String>,
}

/// Gives the addresses of the other files that the document links to.
pub(super) fn read(source: &Arc<SourceText>, layers: &mut Layers) -> Result<Vec<String>> {
    let (features, is_wanted) =
        (Features::new(TopologyDraft::new(source), "CRS84"), layers.wants_all());
    let mut reader =
        KmlReader { xml: XmlReader::of(source), features, layers, network_links: Vec::new() };
    reader.container(
        KmlFolder { name: String::new(), is_wanted, is_hidden: false, status: None },
        false,
    )?;
    reader.layers.add(&source.name, reader.features.finish());
    Ok(reader.network_links)
}

impl KmlReader<'_, '_> {
    /// Reads a document or a folder. Only the name of one that `is_inner` can give a status.
    fn container(&mut self, mut folder: KmlFolder, is_inner: bool) -> Result<()> {
        while let Some(tag) = self.xml.child()? {
            match tag.name() {
                "kml" | "Document" | "Folder" => {
                    let is_inner = tag.name() == "Folder" || !folder.name.is_empty();
                    self.container(folder.clone(), is_inner)?;
                }
                "name" => {
                    folder.name = format!("{:.200}", self.xml.text()?.trim());
                    folder.is_wanted |= self.layers.wants(&folder.name);
                    folder.status = folder.status.or(status_in(&folder.name).filter(|_| is_inner));
                    if !is_inner {
                        self.features.draft.describe("name", &folder.name)?;
                    }
                }
                "visibility" => folder.is_hidden |= self.says_hidden()?,
                "Placemark" if folder.is_wanted => {
                    self.features.is_hidden = folder.is_hidden;
                    self.features.status = folder.status.clone();
                    self.placemark(&tag, &folder.name)?;
                }
                "NetworkLink" if folder.is_wanted => self.network_link()?,
                _ => self.xml.skip()?,
            }
        }
        Ok(())
    }

    /// Reads the open `<visibility>`.
    fn says_hidden(&mut self) -> Result<bool> {
        Ok(matches!(self.xml.text()?.trim(), "0" | "false"))
    }

    fn network_link(&mut self) -> Result<()> {
        while let Some(tag) = self.xml.child()? {
            match tag.name() {
                "Link" | "Url" => self.network_link()?,
                "href" => self.network_links.push(self.xml.text()?.trim().to_owned()),
                _ => self.xml.skip()?,
            }
        }
        Ok(())
    }

    fn placemark(&mut self, placemark: &XmlTag, folder: &str) -> Result<()> {
        let (mut geometry, mut data) = (Geometry::default(), Vec::new());
        let (mut name, mut description) = (String::new(), String::new());
        while let Some(tag) = self.xml.child()? {
            match tag.name() {
                "name" => name = self.xml.text()?,
                "description" => description = self.description()?,
                "visibility" => self.features.is_hidden |= self.says_hidden()?,
                "ExtendedData" => self.data(&mut data)?,
                _ => self.geometry(&tag, &mut geometry)?,
            }
        }
        let mut described = rows_of_html_table(&description);
        if described.is_empty() {
            described = labelled_lines(&description);
        }
        // The description often repeats the data, which then outranks it.
        if !described.is_empty() {
            let given: FxHashSet<_> = data.iter().map(|(key, _)| meaning_of(key)).collect();
            data.extend(
                described
                    .into_iter()
                    .filter(|(key, _)| given.is_empty() || !given.contains(&meaning_of(key))),
            );
        }
        // Exports repeat the name among the data.
        if !name.trim().is_empty() {
            data.retain(|(key, _)| !key.eq_ignore_ascii_case("name"));
            data.push(("name".to_owned(), name));
        }
        data.push(("folder".to_owned(), folder.to_owned()));
        let (has_ends, location) =
            (data.iter().any(|(key, _)| names_an_end(key)), placemark.location);
        self.features.add(geometry, has_ends, location, |table| {
            data.iter().try_for_each(|(key, value)| table.set(key, value, false, location))
        })
    }

    /// Its text, with a line break for each tag that is not escaped.
    fn description(&mut self) -> Result<String> {
        let mut text = String::new();
        loop {
            match self.xml.next_event()? {
                XmlEvent::Open(_) => text.extend(["\n", &self.description()?]),
                XmlEvent::Text(more) => text.push_str(&more),
                XmlEvent::Close => return Ok(composed(text)),
            }
        }
    }

    fn data(&mut self, data: &mut Vec<(String, String)>) -> Result<()> {
        while let Some(tag) = self.xml.child()? {
            let key = tag.attribute("name").unwrap_or_else(|| tag.name().to_owned());
            if tag.name() == "SchemaData" {
                self.data(data)?;
                continue;
            }
            let mut value = None;
            let own = self.xml.text_around(&mut |xml, inner| match inner.name() {
                "value" => xml.text().map(|text| value = Some(text)),
                _ => xml.skip(),
            })?;
            data.push((key, value.unwrap_or(own)));
        }
        Ok(())
    }

    /// Reads the open element, and passes over it unless it is a point or a line.
    fn geometry(&mut self, tag: &XmlTag, geometry: &mut Geometry) -> Result<()> {
        match tag.name() {
            "Point" => geometry.points.extend(self.points()?),
            "LineString" | "LinearRing" | "Track" => geometry.add_line(self.points()?),
            "MultiGeometry" | "MultiTrack" | "GeometryCollection" | "MultiLineString" => {
                while let Some(part) = self.xml.child()? {
                    self.geometry(&part, geometry)?;
                }
            }
            _ => self.xml.skip()?,
        }
        Ok(())
    }

    fn points(&mut self) -> Result<Vec<MapPoint>> {
        let mut points = Vec::new();
        while let Some(tag) = self.xml.child()? {
            let text = self.xml.text()?;
            let read = match tag.name() {
                "coordinates" => tuples(&text),
                // A track separates the numbers of each point by spaces.
                "coord" => tuples(&text.split_whitespace().collect::<Vec<_>>().join(",")),
                _ => continue,
            };
            points.extend(read.ok_or_else(|| {
                Error::input(
                    "these coordinates are not pairs of numbers",
                    "write each point as longitude,latitude with a decimal point, and a space \
                     between points",
                )
                .at(&self.xml.place(tag.location))
            })?);
        }
        Ok(points)
    }
}

/// What is the same for all names of one field, and for all forms of failure data.
fn meaning_of(key: &str) -> String {
    let header = ColumnHeader::new(key);
    let is_named = |field: &&Field| {
        [RecordKind::Link, RecordKind::Node].iter().any(|&kind| field.is_usually(kind, &header))
    };
    match Field::ALL.iter().find(is_named) {
        Some(field) if Field::FORMS.contains(field) => Field::Unavailability.key().into(),
        Some(field) => field.key().into(),
        None => header.whole,
    }
}

/// Points written as "lon,lat" or "lon,lat,height". Google Earth allows spaces beside the commas.
fn tuples(text: &str) -> Option<Vec<MapPoint>> {
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    // Google Earth also takes commas between points that have heights. Pairs, and decimal commas,
    // must not pass for that.
    let numbers: Vec<_> = tight
        .trim()
        .trim_end_matches(',')
        .split(',')
        .map_while(|text| text.parse::<f64>().ok())
        .collect();
    if let (triples @ [_, _, ..], []) = numbers.as_chunks::<3>()
        && tight.contains('.')
        && !tight.trim().contains(char::is_whitespace)
        && numbers.len() == tight.trim().trim_end_matches(',').split(',').count()
        && (triples.len() % 2 == 1 || triples.iter().all(|[_, _, height]| height.fract() == 0.0))
    {
        return triples
            .iter()
            .map(|&[lon, lat, _]| (lon + lat).is_finite().then_some([lon, lat]))
            .collect();
    }
    let point = |tuple: &str| {
        let mut numbers = tuple.trim_end_matches(',').split(',');
        let mut number = || numbers.next()?.parse().ok().filter(|number: &f64| number.is_finite());
        Some([number()?, number()?]).filter(|_| numbers.count() < 2)
    };
    tight.split_whitespace().map(point).collect()
}

/// ArcGIS writes the attributes into the description, as rows of a name and a value.
fn rows_of_html_table(html: &str) -> Vec<(String, String)> {
    let (mut rows, mut cells) = (Vec::new(), Vec::<String>::new());
    for (tag, text) in html.split('<').filter_map(|piece| piece.split_once('>')) {
        match tag.split_whitespace().next().unwrap_or_default().to_lowercase().as_str() {
            "tr" => cells.clear(),
            "td" | "th" => cells.push(String::new()),
            "/tr" => {
                if let [key, value] = &std::mem::take(&mut cells)[..] {
                    let value = if value.trim() == "<Null>" { "" } else { value };
                    rows.push((key.trim().to_owned(), value.to_owned()));
                }
            }
            _ => {}
        }
        cells.last_mut().into_iter().for_each(|cell| cell.push_str(&unescaped(text)));
    }
    rows
}

/// People write attributes into the description as lines such as `Duct: D1`.
fn labelled_lines(html: &str) -> Vec<(String, String)> {
    let mut text = String::new();
    for (at, piece) in html.split('<').enumerate() {
        let (tag, rest) = piece.split_once('>').filter(|_| at > 0).unwrap_or(("", piece));
        let tag = tag.trim_start_matches('/').split([' ', '/']).next().unwrap_or_default();
        let ends_line = ["br", "p", "div", "li", "tr"].iter().any(|t| tag.eq_ignore_ascii_case(t));
        text.extend([if ends_line { "\n" } else { "" }, &unescaped(rest)]);
    }
    let attribute = |line: &str| {
        let (key, value) = line.split_once([':', '='])?;
        let (key, header) = (key.trim(), ColumnHeader::new(key));
        let is_usually = |field: &Field| {
            [RecordKind::Link, RecordKind::Node].iter().any(|&k| field.is_usually(k, &header))
        };
        let is_label = (1..=30).contains(&key.len()) && !key.contains(|c: char| c.is_ascii_digit());
        let mut on_failures =
            Field::FORMS.iter().chain(&[Field::Mttr, Field::Risk, Field::Status, Field::InService]);
        // Free text such as `From: the old mill` or `Length: about 3 km` must not outrank the map.
        let key = match on_failures.any(is_usually) {
            true => key.to_owned(),
            false if !is_label || value.starts_with("//") => return None,
            false => format!("description.{key}"),
        };
        Some((key, value.to_owned()))
    };
    text.lines().filter_map(attribute).collect()
}
