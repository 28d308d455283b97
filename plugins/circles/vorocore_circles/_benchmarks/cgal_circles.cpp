// CGAL's Apollonius graph, as a peer.
//   cgal_circles sorted|hierarchy|remove < rows of three doubles
// "sorted" is CGAL at its fastest: a multiscale Hilbert order, each insertion hinted with the last.
// "hierarchy" is its documented way. "remove" times the removal of a random tenth of the visible sites.
// Prints the line "version seconds count", and then pairs of 32-bit ids: the sites that share an edge
// of positive length. Reading and the pairs are not timed.
#include <CGAL/Apollonius_graph_2.h>
#include <CGAL/Apollonius_graph_filtered_traits_2.h>
#include <CGAL/Apollonius_graph_hierarchy_2.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/Spatial_sort_traits_adapter_2.h>
#include <CGAL/property_map.h>
#include <CGAL/spatial_sort.h>
#include <CGAL/version.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <numeric>
#include <random>
#include <unordered_map>

using Kernel = CGAL::Simple_cartesian<double>;
using Traits = CGAL::Apollonius_graph_filtered_traits_2<Kernel, CGAL::Integral_domain_without_division_tag>;
using Site = Traits::Site_2;
using Row = std::array<double, 3>;

static void report(std::clock_t start, size_t count) {
  std::printf("CGAL %s %.9f %zu\n", CGAL_VERSION_STR, double(std::clock() - start) / CLOCKS_PER_SEC, count);
}

static std::vector<size_t> hilbert_order(const std::vector<Site>& sites) {
  std::vector<Kernel::Point_2> centres;
  for (auto& site : sites) centres.push_back(site.point());
  std::vector<size_t> order(sites.size());
  std::iota(order.begin(), order.end(), 0);
  using Map = CGAL::Pointer_property_map<Kernel::Point_2>::type;
  CGAL::spatial_sort(order.begin(), order.end(),
                     CGAL::Spatial_sort_traits_adapter_2<Kernel, Map>(CGAL::make_property_map(centres)));
  return order;
}

template <class Graph>
static void write_pairs(Graph& graph, const std::vector<Site>& sites) {
  auto row = [](const Site& site) { return Row{site.x(), site.y(), site.weight()}; };
  std::vector<std::pair<Row, int32_t>> sorted;
  for (auto& site : sites) sorted.emplace_back(row(site), sorted.size());
  std::sort(sorted.begin(), sorted.end());
  std::unordered_map<const void*, int32_t> ids;  // of equal sites, the lowest
  for (auto v = graph.finite_vertices_begin(); v != graph.finite_vertices_end(); ++v)
    ids[&*v] = std::lower_bound(sorted.begin(), sorted.end(), std::make_pair(row(v->site()), 0))->second;
  auto degenerate = graph.geom_traits().is_degenerate_edge_2_object();
  for (auto edge = graph.finite_edges_begin(); edge != graph.finite_edges_end(); ++edge) {
    auto [face, i] = *edge;
    auto a = face->vertex((i + 1) % 3), b = face->vertex((i + 2) % 3);
    if (graph.dimension() == 2) {
      auto c = face->vertex(i), d = graph.tds().mirror_vertex(face, i);
      bool is_bounded = !graph.is_infinite(c) && !graph.is_infinite(d);
      if (is_bounded && degenerate(a->site(), b->site(), c->site(), d->site())) continue;
    }
    int32_t pair[2] = {ids.at(&*a), ids.at(&*b)};
    std::fwrite(pair, sizeof pair, 1, stdout);
  }
}

static void time_removals(CGAL::Apollonius_graph_2<Traits>& graph) {
  std::vector<CGAL::Apollonius_graph_2<Traits>::Vertex_handle> doomed;
  for (auto v = graph.finite_vertices_begin(); v != graph.finite_vertices_end(); ++v) doomed.push_back(v);
  std::shuffle(doomed.begin(), doomed.end(), std::mt19937(1));
  doomed.resize(std::clamp<size_t>(doomed.size() / 10, 1, 5000));
  auto start = std::clock();
  for (auto v : doomed) graph.remove(v);
  report(start, doomed.size());
}

int main(int argc, char** argv) {
  std::vector<Site> sites;
  for (Row row; std::fread(&row, sizeof row, 1, stdin) == 1;)
    sites.emplace_back(Kernel::Point_2(row[0], row[1]), row[2]);
  if (argc != 2 || sites.empty()) return 2;
  std::string mode = argv[1];
  auto start = std::clock();
  if (mode == "hierarchy") {
    CGAL::Apollonius_graph_hierarchy_2<Traits> graph(sites.begin(), sites.end());
    report(start, sites.size());
    write_pairs(graph, sites);
    return 0;
  }
  CGAL::Apollonius_graph_2<Traits> graph;
  decltype(graph)::Vertex_handle hint;
  for (size_t i : hilbert_order(sites)) {
    auto v = graph.insert(sites[i], hint);
    if (v != decltype(v)()) hint = v;
  }
  if (mode == "remove") {
    time_removals(graph);
  } else {
    report(start, sites.size());
    write_pairs(graph, sites);
  }
}
