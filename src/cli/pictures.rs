//! The flags for pictures, which `km-tree`, `km-check` and `ica-reach` share.

use std::path::PathBuf;

use clap::Args;

use crate::error::Result;
use crate::report::file::write_whole;
use crate::report::picture::diagram::Diagram;
use crate::report::picture::excerpt::Room;

#[derive(Args)]
#[command(next_help_heading = "Pictures")]
pub(super) struct Pictures {
    /// Draw the result for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Draw the result as SVG, with no need of Graphviz
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write one offline page with the answer and its reasons, to explore in a browser
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Pictures {
    pub fn paths(&self) -> [&Option<PathBuf>; 3] {
        [&self.dot, &self.svg, &self.html]
    }

    /// The page shows the bounds, so the command has to audit its search.
    pub fn has_page(&self) -> bool {
        self.html.is_some()
    }

    /// Writes the files that were asked for.
    pub fn write(
        &self,
        diagram: impl Fn(Room) -> Diagram,
        page: impl Fn() -> String,
    ) -> Result<()> {
        let save = |path: &Option<PathBuf>, content: &dyn Fn() -> String| match path {
            Some(path) => write_whole(path, |out| out.write_all(content().as_bytes())),
            None => Ok(()),
        };
        save(&self.dot, &|| diagram(Room::DOT).dot())?;
        save(&self.svg, &|| diagram(Room::SVG).svg())?;
        save(&self.html, &page)
    }
}
