#pragma once

#include <string>

#include <splinecast/converters/point_file.hpp>
#include <splinecast/converters/report.hpp>
#include <splinecast/jobs/outputs.hpp>

// Writes points and reports in the format that a path's extension names.
namespace splinecast {

enum class ReportFormat { json, html };

/// Each throws OptionError unless the extension names one.
PointFormat point_format(const std::string& path);
ReportFormat report_format(const std::string& path);

/// Fills `path` in `outputs` with points, or with plain numbers.
void write_points(const Array& values, const std::string& path, OutputSet& outputs,
                  const Progress& progress = {});

/// Fills `path` in `outputs`. If SOURCE_DATE_EPOCH is set, the times are left out.
void write_report(Report report, const std::string& path, OutputSet& outputs,
                  const Progress& progress = {});

}  // namespace splinecast
