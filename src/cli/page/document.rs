//! Joins the page's HTML, style and script into one document.

/// The script's modules, each after those that it imports. They end up in one scope, so no two may
/// use the same name at their top level.
const MODULES: &[&str] = &[
    include_str!("script/scan.js"),
    include_str!("script/wording.js"),
    include_str!("script/dom.js"),
    include_str!("script/fields.js"),
    include_str!("script/commands.js"),
    include_str!("script/corrections.js"),
    include_str!("script/route.js"),
    include_str!("script/picture.js"),
    include_str!("script/png.js"),
    include_str!("script/palette.js"),
    include_str!("script/tiles.js"),
    include_str!("script/bitmap.js"),
    include_str!("script/text.js"),
    include_str!("script/views.js"),
    include_str!("script/entry.js"),
    include_str!("script/card.js"),
    include_str!("script/grid.js"),
    include_str!("script/map.js"),
    include_str!("script/filter.js"),
    include_str!("script/pickers.js"),
    include_str!("script/controls.js"),
    include_str!("script/inspector.js"),
    include_str!("script/summary.js"),
    include_str!("script/main.js"),
];

/// The document up to the place of the scan's data, and from there on.
pub fn around_data() -> (String, String) {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    let script = Vec::from_iter(lines.filter(|line| !line.starts_with("import ")));
    let (before, after) = include_str!("page.html")
        .split_once("/* data */")
        .expect("page.html marks the place of the data");
    (
        before.replace("/* style */", include_str!("page.css")),
        after.replace("/* script */", &script.join("\n")),
    )
}
