#include "report/report.h"

#include "report/assets.h"

namespace pdesmas::detail {

std::string StudyReport(std::string_view summary) {
  std::string page(StudyPage());
  page += R"(<script id="summary" type="application/json">)";
  // In JSON a '<' can only be in a string, where its escape cannot end the script.
  for (const char c : summary) page += c == '<' ? "\\u003c" : std::string(1, c);
  for (const std::string_view script : {ChartLibrary(), StudyScript()})
    page.append("</script>\n<script>\n").append(script);
  return page + "</script>\n";
}

}  // namespace pdesmas::detail
