#pragma once

#include <string>
#include <string_view>

namespace splinecast {

/// Makes a name fit for a Model. Text that is not valid UTF-8 is taken as Windows-1252.
std::string to_utf8(std::string_view text);

}  // namespace splinecast
