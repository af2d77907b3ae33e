#include "study/report/report.h"

#include <initializer_list>

#include "study/report/assets.h"

namespace pdesmas::detail {
namespace {

std::string Assemble(std::string_view data, std::initializer_list<std::string_view> scripts) {
  std::string page(ReportAsset("page.html"));
  page += R"(<script id="summary" type="application/json">)";
  // Escape '<' so that the data cannot close the script element. In JSON it occurs only in strings,
  // where the escape is valid.
  for (const char c : data) page += c == '<' ? "\\u003c" : std::string_view(&c, 1);
  for (const std::string_view script : scripts)
    page.append("</script>\n<script>\n").append(ReportAsset(script));
  return page + "</script>\n";
}

}  // namespace

std::string StudyReport(std::string_view summary) {
  return Assemble(summary, {"chart.min.js", "common.js", "timeline.js", "study.js"});
}

std::string RunReport(std::string_view data) {
  return Assemble(data, {"chart.min.js", "common.js", "colours.js", "layer.js", "network.js",
                         "pictures.js", "world.js", "animation.js", "histogram.js", "series.js",
                         "sweep.js", "timeline.js", "run.js"});
}

}  // namespace pdesmas::detail
