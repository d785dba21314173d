#pragma once

#include <functional>
#include <string_view>

#include <Message_ProgressRange.hxx>

#include <splinecast/progress.hpp>

namespace splinecast::occt {

/// Runs an OpenCASCADE algorithm on this thread with a range that reports to `progress`, and
/// throws Cancelled once it has stopped for that.
void with_indicator(const Progress& progress, std::string_view stage,
                    const std::function<void(const Message_ProgressRange&)>& work);

}  // namespace splinecast::occt
