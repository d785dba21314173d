#pragma once

#include <iosfwd>

#include <splinecast/converters/report.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// One self-contained page without scripts: the verdict, the figures, pictures of the model and of
/// its deviation, a histogram and the spectrum. Its size does not grow with the scan's.
void write_html_report(std::ostream& out, const Report& report, const Progress& progress = {});

}  // namespace splinecast
