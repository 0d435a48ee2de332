//! The JSON Schema of a scenario, for editors to complete and check it.

use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Value, json};

use super::keys::Document;

pub fn json_schema() -> String {
    // The TOML plug-ins of editors know draft 7 best.
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(as_decoded));
    format!("{:#}\n", settings.into_generator().into_root_schema_for::<Document>().as_value())
}

/// Allows what the decoder does: an expression for any number, and a lone value for any list.
/// TOML has no null.
fn as_decoded(schema: &mut Schema) {
    if schema.get("default") == Some(&Value::Null) {
        schema.remove("default");
    }
    if let Some(Value::Array(choices)) = schema.get_mut("anyOf") {
        choices.retain(|choice| choice["type"] != "null");
    }
    let mut types = match schema.get("type") {
        Some(Value::Array(types)) => types.clone(),
        Some(only) => vec![only.clone()],
        None => return,
    };
    types.retain(|name| name != "null");
    let has = |name: &str| types.contains(&json!(name));
    let of_values = schema.get("items").is_some_and(|items| items.get("type").is_some());
    let added: &[&str] = match () {
        () if has("number") || has("integer") => &["string"],
        () if has("array") && of_values => &["string", "number"],
        () if has("array") => &["string", "number", "object"],
        () if has("string") && schema.get("enum").is_none() => &["integer"],
        () => &[],
    };
    let added: Vec<_> = added.iter().filter(|name| !has(name)).map(|name| json!(name)).collect();
    types.extend(added);
    schema.insert("type".into(), if types.len() == 1 { types.remove(0) } else { types.into() });
}
