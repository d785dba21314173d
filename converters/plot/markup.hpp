#pragma once

#include <string>
#include <string_view>

namespace splinecast::plot {

/// Text that is safe between the tags and inside the attributes of SVG and HTML. Control
/// characters and bytes that are not UTF-8 become U+FFFD.
std::string escape(std::string_view text);

/// A number to `digits` significant digits, with an exponent only if it is tiny or huge.
std::string number(double value, int digits = 4);

}  // namespace splinecast::plot
