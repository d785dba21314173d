#include <splinecast/converters/html_report.hpp>
#include <splinecast/converters/network_totals.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include <splinecast/spline/band.hpp>
#include <splinecast/spline/network_shape.hpp>

#include "io/strings.hpp"
#include "plot/markup.hpp"
#include "report/figures.hpp"

namespace splinecast::html {
namespace {

constexpr const char* kPageStyle = R"(
*{box-sizing:border-box}
body{font:14px/1.45 system-ui,sans-serif;color:#1c242c;background:#fff;max-width:1048px;
margin:0 auto;padding:24px;overflow-wrap:anywhere;print-color-adjust:exact;
-webkit-print-color-adjust:exact}
header{display:flex;gap:20px;justify-content:space-between;align-items:center}
h1{font-size:24px;line-height:1.2;margin:0}
h2{font-size:14px;margin:18px 0 6px;break-after:avoid}
p{margin:2px 0}
.kind,dt,th,figcaption{color:#56616c}
.verdict{flex:none;padding:8px 22px;border-radius:6px;font-size:22px;font-weight:700;color:#fff}
.pass{background:#0a7a4b}.fail{background:#b3202c}
.open{background:#e8ecef;color:#56616c;font-size:14px}
dl{display:flex;flex-wrap:wrap;gap:8px 28px;justify-content:space-between;margin:14px 0;
padding:10px 0;border:solid #cfd6dc;border-width:1px 0}
dt,figcaption{font-size:12px}dd{margin:0;font-size:19px;font-weight:600}
.figures{display:grid;grid-template-columns:1fr 1fr;gap:14px 20px}
figure{margin:0;min-width:0;break-inside:avoid}.wide{grid-column:1/-1}
figure>svg{display:block;width:100%;height:auto}
table{border-collapse:collapse;width:100%}tr{break-inside:avoid}
th,td{text-align:left;vertical-align:top;padding:3px 16px 3px 0;border-top:1px solid #e3e7eb}
th{font-weight:400;white-space:nowrap;width:9em}
ul{margin:0;padding-left:20px}
.warnings{background:#fff6e0;border-left:4px solid #d9660a;padding:8px 8px 8px 26px;
margin-bottom:14px}
pre{margin:0;padding:8px 10px;background:#f3f5f7;white-space:pre-wrap}
@media screen and (max-width:700px){.figures{grid-template-columns:1fr}}
@media print{body{padding:0;zoom:.62}}
@page{margin:12mm}
)";

/// A longer list would bury the page.
constexpr std::size_t kMostRows = 12;

std::string page_text(std::string_view text) { return plot::escape(to_utf8(text)); }

std::string page_title(const Report& report) {
  return page_text(std::filesystem::path(report.scan_file).filename().string());
}

std::string by_axis(const std::vector<std::size_t>& counts) {
  std::string text;
  for (const std::size_t n : counts) text += (text.empty() ? "" : " × ") + std::to_string(n);
  return text;
}

class ReportPage {
 public:
  explicit ReportPage(const Report& report)
      : report_(report), result_(report.result), unit_(symbol(report.result.model.units)) {}

  std::string header() const {
    const bool met = result_.tolerance_met;
    std::string badge = R"(<div class="verdict open">No tolerance set</div>)", sentence;
    if (report_.tolerance) {
      badge = met ? R"(<div class="verdict pass">PASS</div>)"
                  : R"(<div class="verdict fail">FAIL</div>)";
      sentence = verdict(*report_.tolerance);
      if (result_.spike_count() > 0) sentence += " Spikes were taken out first.";
    }
    return fmt::format(
        "<header><div><p class=\"kind\">splinecast {} "
        "report</p><h1>{}</h1><p>{}</p></div>{}</header>\n",
        report_.placement ? "fit" : "comparison", page_title(report_), sentence, badge);
  }

  std::string key_figures() const {
    std::string text;
    const auto add = [&](const char* name, const std::string& value) {
      text += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>", name, value);
    };
    if (report_.tolerance) add("Tolerance", length(*report_.tolerance, 6));
    add("Largest deviation", length(result_.deviation.max));
    if (report_.tolerance && held_by_other_points(result_)) {
      add(left_out_ > 0 ? "Without those left out" : "From the denoised points",
          length(result_.goal_deviation));
    }
    if (const double within = result_.deviation.within.value_or(1); within < 1)
      add("Within the tolerance", fmt::format("{:.2f}%", std::floor(1e4 * within + 1e-9) / 100));
    if (result_.between) add("Between the points", length(result_.between->max));
    add("RMS deviation", length(result_.deviation.rms));
    if (report_.signed_distances) add("Mean deviation", length(report_.signed_distances->mean));
    if (result_.noise_sigma > 0.0) add("Noise σ", length(result_.noise_sigma.value_or(0), 3));
    add("Points", std::to_string(result_.deviation.points));
    const std::size_t faces = network_totals(result_.model).faces;
    if (faces > 0) add("Faces", std::to_string(faces));
    if (result_.seam_angle) add("Seam angle", plot::number(*result_.seam_angle, 2) + "°");
    add("Poles", std::to_string(total_poles(result_.model)));
    return "<dl>" + text + "</dl>\n";
  }

  std::string details() const {
    std::string rows;
    const auto add = [&](std::string_view name, std::string_view value) {
      rows += fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", name, value);
    };
    const auto add_each = [&](const char* name, const auto& list, const auto& describe) {
      for (std::size_t i = 0; i < std::min(list.size(), kMostRows); ++i) {
        add(i == 0 ? name : "", describe(list[i]));
      }
      if (list.size() > kMostRows) add("", fmt::format("and {} more", list.size() - kMostRows));
    };
    add_each("Scan", report_.scan.patches, [&](const Samples& p) { return describe_patch(p); });
    add("Units", report_.scan.units ? unit_ : unit_ + ", assumed: the scan names none");
    if (result_.spike_count() > 0)
      add("Spikes", fmt::format("{} taken out, and not measured", result_.spike_count()));
    add_each("Model", describe_model(), std::identity());
    if (const auto& range = report_.signed_distances) {
      add("Deviation", "from " + length(range->min) + " to " + length(range->max));
    }
    add_each(report_.placement ? "Written" : "Compared with", report_.model_files, page_text);
    if (const auto& p = report_.placement) {
      std::string text = "in " + std::string(symbol(p->units));
      if (p->offset != Point{}) {
        text += fmt::format(", with the origin at the scan's ({}, {}, {})", p->offset.x,
                            p->offset.y, p->offset.z);
      }
      if (p->scale != 1) text += ", at a scale of 1:" + plot::number(1 / p->scale, 9);
      add("Coordinates", text);
    }
    add_each("Notes", result_.notes, page_text);
    return "<h2>Details</h2>\n<table>\n" + rows + "</table>\n";
  }

 private:
  std::string verdict(double tolerance) const {
    const bool others = held_by_other_points(result_);
    const char* which = others && left_out_ == 0 ? "denoised " : "";
    const double held = others ? result_.goal_deviation : result_.deviation.max;
    const bool points_hold = result_.tolerance_met || held <= tolerance;
    std::string sentence =
        points_hold
            ? fmt::format("Every {}point lies within {} of the model", which, length(tolerance, 6))
            : fmt::format("The furthest {}point lies {} beyond the tolerance", which,
                          length(held - tolerance));
    if (left_out_ > 0) sentence += fmt::format(", apart from the {} left out", left_out_);
    if (result_.tolerance_met || !points_hold) return sentence + ".";
    if (result_.goal_deviation <= tolerance)
      return sentence + ", but the shape between the points is wrong.";
    return fmt::format("{}, but between the points the faces stray {} beyond the tolerance.",
                       sentence, length(result_.goal_deviation - tolerance));
  }

  std::string length(double value, int digits = 4) const {
    return plot::number(value, digits) + " " + unit_;
  }

  std::string describe_patch(const Samples& patch) const {
    const Box box = bounds(patch);
    const Point size = box.empty() ? Point{} : box.max - box.min;
    const std::size_t missing = patch.size() - count_valid(patch);
    return fmt::format("{} of {} points{}, over {} × {} × {}", name_of(patch.kind),
                       by_axis(patch.values.shape),
                       missing > 0 ? fmt::format(" ({} missing)", missing) : "",
                       plot::number(size.x), plot::number(size.y), length(size.z));
  }

  /// A line for each network, and for each item that is in none.
  std::vector<std::string> describe_model() const {
    const Model& model = result_.model;
    std::vector<std::string> lines;
    for (const Network& network : model.networks) {
      lines.push_back(fmt::format(
          "{}{}{}; faces: {} ({} planar), edges: {} ({} creased), vertices: {}",
          page_text(network.name), network.name.empty() ? "" : ": ",
          is_closed(model, network) ? "solid" : "open shell", network.faces.size(),
          std::ranges::count_if(network.faces, &Network::Face::planar), network.edges.size(),
          std::ranges::count_if(network.edges, &Network::Edge::crease), network.vertex_count));
    }
    const std::vector<const Network*> network_of = networks_of_items(model);
    for (std::size_t i = 0; i < network_of.size(); ++i) {
      if (network_of[i] == nullptr) lines.push_back(describe_item(model.items[i]));
    }
    return lines;
  }

  std::string describe_item(const Item& item) const {
    const Spline& spline = item.spline;
    std::vector<std::size_t> degrees;
    std::string closed;
    for (std::size_t a = 0; a < spline.dimension(); ++a) {
      degrees.push_back(spline.axes[a].degree);
      if (spline.axes[a].periodic) closed += closed.empty() ? ", closed in " : " and ";
      if (spline.axes[a].periodic) closed += "uvw"[a];
    }
    std::string text =
        fmt::format("{}{}{}{} of degree {} on {} poles{}", page_text(item.name),
                    item.name.empty() ? "" : ": ", spline.rational() ? "rational " : "",
                    std::array{"curve", "surface", "volume"}[spline.dimension() - 1],
                    by_axis(degrees), by_axis(spline.shape()), closed);
    if (!item.trim.empty()) {
      text +=
          fmt::format(", trimmed by {} loop{}", item.trim.size(), item.trim.size() > 1 ? "s" : "");
    }
    if (spline.band) {
      Box radii;
      for (std::size_t i = 0; i < spline.poles.size(); ++i) {
        const Point own = pole_interval(spline, i).radii;
        radii.add({std::max({own.x, own.y, own.z})});
      }
      text += fmt::format(", with a band of {} from ±{} to ±{}",
                          spline.band->kind == BandKind::box ? "boxes" : "balls",
                          plot::number(radii.min.x, 3), length(radii.max.x, 3));
    }
    return text;
  }

  const Report& report_;
  const FitResult& result_;
  std::size_t left_out_ = left_out_points(report_).size();
  std::string unit_;
};

std::vector<Figure> report_figures(const Report& report, const Progress& progress) {
  const Residuals residuals = gather_residuals(report, progress);
  if (std::ranges::count(networks_of_items(report.result.model), nullptr) == 0) {
    return network_figures(report, residuals, progress);
  }
  const ColorScale scale = choose_color_scale(report, residuals);
  const std::vector<Item>& items = report.result.model.items;
  std::vector<Figure> figures, fairness;
  if (std::all_of(items.begin(), items.end(),
                  [](const Item& i) { return i.spline.dimension() == 1; })) {
    figures = {curve_figure(report, residuals, scale.unit),
               profile_figure(report, residuals, scale.unit)};
  } else {
    figures = deviation_maps(report, residuals, scale);
    const std::vector<Facets> faces = facets_of(report.result.model, progress);
    fairness = fairness_figures(report, faces, figures.size() > 1, progress);
    figures.insert(figures.begin(), shaded_figure(report, faces, progress));
  }
  advance(progress, "report", 1);
  figures.push_back(histogram_figure(report, residuals, scale));
  figures.push_back(spectrum_figure(report, residuals, figures.size() % 2 == 0, progress));
  figures.insert(figures.end(), fairness.begin(), fairness.end());
  return figures;
}

}  // namespace
}  // namespace splinecast::html

namespace splinecast {

void write_html_report(std::ostream& out, const Report& report, const Progress& progress) {
  using html::page_text;
  validate_networks(report.result.model);
  std::vector<html::Figure> figures = html::report_figures(report, progress);
  if (!report.result.sections.empty())
    figures.push_back(html::section_figure(report, std::string(symbol(report.result.model.units))));
  const html::ReportPage page(report);
  out << "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
         "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n<title>"
      << html::page_title(report) << " - splinecast report</title>\n<style>" << html::kPageStyle
      << "</style>\n</head>\n<body>\n"
      << page.header() << page.key_figures();
  if (!report.warnings.empty()) {
    out << "<ul class=\"warnings\">";
    for (const std::string& warning : report.warnings)
      out << "<li>" << page_text(warning) << "</li>";
    out << "</ul>\n";
  }
  out << "<div class=\"figures\">\n";
  for (const html::Figure& figure : figures) {
    out << (figure.wide ? "<figure class=\"wide\">" : "<figure>") << figure.svg << "<figcaption>"
        << plot::escape(figure.caption) << "</figcaption></figure>\n";
  }
  out << "</div>\n"
      << page.details() << "<h2>Command</h2>\n<pre>" << page_text(report.command)
      << "</pre>\n</body>\n</html>\n";
}

}  // namespace splinecast
