#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/model.hpp>

namespace splinecast {

/// Throws OptionError unless there is a count, and each is at least 2.
void check_sample_count(const std::vector<std::size_t>& count);

/// Points at even parameters over each spline's whole domain, ends included, last axis fastest.
/// `count` has an entry an axis, and its last serves any further axes. One spline gives an array
/// with its axes, and several give one list.
Array sample_model(const Model& model, const std::vector<std::size_t>& count,
                   std::vector<std::string>& warnings, const Progress& progress = {});

}  // namespace splinecast
