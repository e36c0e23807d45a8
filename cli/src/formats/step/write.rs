//! Writes pieces as one AP214 shape of bounded curves and surfaces, in millimetres.

use anyhow::Result;

use crate::pieces::{Direction, Piece};

/// Entities 1 to 12: a product and its units. The shape follows.
const PRODUCT: &str = "\
#1=APPLICATION_CONTEXT('automotive design');
#2=APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,#1);
#3=PRODUCT_CONTEXT('',#1,'mechanical');
#4=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#5=PRODUCT_DEFINITION_FORMATION('','',#13);
#6=PRODUCT_DEFINITION('design','',#5,#4);
#7=PRODUCT_DEFINITION_SHAPE('','',#6);
#8=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.));
#9=(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.));
#10=(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT());
#11=UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-07),#8,'distance_accuracy_value','');
#12=(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#11))
GLOBAL_UNIT_ASSIGNED_CONTEXT((#8,#9,#10)) REPRESENTATION_CONTEXT('',''));
";

struct Writer {
    text: String,
    last: usize,
}

pub(in crate::formats) fn write(pieces: &[Piece], name: &str) -> Result<String> {
    let name = string(name);
    // There is no time stamp, so the same input gives the same file.
    let header = format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('B-splines'),'2;1');\n\
         FILE_NAME({name},'',(''),(''),'splinestitch','splinestitch','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;\n"
    );
    let mut writer = Writer { text: header + PRODUCT, last: 12 };
    writer.add(&format!("PRODUCT({name},{name},'',(#3))"));
    // CAD systems take unclamped knots for periodic ones, or refuse them.
    let items = pieces
        .iter()
        .map(|piece| Ok(writer.spline(&piece.clamped()?)))
        .collect::<Result<Vec<_>>>()?;
    let (set, shape) = if pieces.iter().any(Piece::is_surface) {
        ("GEOMETRIC_SET", "SURFACE")
    } else {
        ("GEOMETRIC_CURVE_SET", "WIREFRAME")
    };
    let set = writer.add(&format!("{set}('',{})", list(items)));
    let shape =
        writer.add(&format!("GEOMETRICALLY_BOUNDED_{shape}_SHAPE_REPRESENTATION('',({set}),#12)"));
    writer.add(&format!("SHAPE_DEFINITION_REPRESENTATION(#7,{shape})"));
    Ok(writer.text + "ENDSEC;\nEND-ISO-10303-21;\n")
}

impl Writer {
    /// Returns a reference to the new entity.
    fn add(&mut self, entity: &str) -> String {
        self.last += 1;
        self.text += &format!("#{}={entity};\n", self.last);
        format!("#{}", self.last)
    }

    fn spline(&mut self, piece: &Piece) -> String {
        let net = |items: Vec<String>| match piece.is_surface() {
            true => list(items.chunks(piece.columns()).map(|row| list(row.to_vec()))),
            false => list(items),
        };
        let points = piece
            .points
            .iter()
            .map(|point| self.add(&format!("CARTESIAN_POINT('',{})", list(point.map(real)))));
        let points = net(points.collect());
        let each = |value: &dyn Fn(&Direction) -> String| {
            piece.directions.iter().map(value).collect::<Vec<_>>().join(",")
        };
        let base = format!(
            "{},{points},.UNSPECIFIED.,{},.F.",
            each(&|it| it.degree.to_string()),
            each(&|_| ".F.".into())
        );
        let repeats = each(&|it| list(it.knots.chunk_by(f64::eq).map(|run| run.len().to_string())));
        let knots = format!(
            "\n{repeats},\n{},.UNSPECIFIED.",
            each(&|it| list(it.knots.chunk_by(f64::eq).map(|run| real(run[0]))))
        );
        let kind = if piece.is_surface() { "SURFACE" } else { "CURVE" };
        let Some(weights) = &piece.weights else {
            return self.add(&format!("B_SPLINE_{kind}_WITH_KNOTS('',{base},{knots})"));
        };
        // The parts of a complex entity stand in alphabetical order.
        let mut parts = [
            format!("BOUNDED_{kind}()"),
            format!("B_SPLINE_{kind}({base})"),
            format!("B_SPLINE_{kind}_WITH_KNOTS({knots})"),
            format!("{kind}()"),
            "GEOMETRIC_REPRESENTATION_ITEM()".into(),
            format!(
                "RATIONAL_B_SPLINE_{kind}({})",
                net(weights.iter().copied().map(real).collect())
            ),
            "REPRESENTATION_ITEM('')".into(),
        ];
        parts.sort();
        self.add(&format!("({})", parts.join("\n")))
    }
}

/// With a line break now and then, since some readers limit the length of a line.
fn list(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<_> = items.into_iter().collect();
    format!("({})", items.chunks(8).map(|line| line.join(",")).collect::<Vec<_>>().join(",\n"))
}

/// The shortest text that reads back exactly. STEP insists on a decimal point.
fn real(x: f64) -> String {
    let text = format!("{x:?}").replace('e', "E");
    if text.contains('.') { text } else { text.replace('E', ".E") }
}

/// A user's text as a string that holds nothing but text.
fn string(text: &str) -> String {
    let escape = |c: char| match c {
        '\'' | '\\' => format!("{c}{c}"),
        ' '..='~' => c.into(),
        '\0'..='\u{FFFF}' => format!("\\X2\\{:04X}\\X0\\", u32::from(c)),
        _ => format!("\\X4\\{:08X}\\X0\\", u32::from(c)),
    };
    format!("'{}'", text.chars().map(escape).collect::<String>())
}
