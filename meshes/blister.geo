// A quarter of a disc with a delamination at its centre. The mesh is fine only where the front runs.
DefineConstant[ size = 16 ];  // the largest elements; a case's mesh.size sets this
DefineConstant[ angle = Pi / 2 ];
fine = size / 8;
blister = 80;
reach = 89;
rim = 110;

Point(1) = {0, 0, 0};
Point(2) = {blister, 0, 0}; Point(3) = {blister * Cos(angle), blister * Sin(angle), 0};
Point(4) = {rim, 0, 0};     Point(5) = {rim * Cos(angle), rim * Sin(angle), 0};
Line(1) = {1, 2}; Line(2) = {2, 4}; Line(3) = {1, 3}; Line(4) = {3, 5};
Circle(5) = {2, 1, 3}; Circle(6) = {4, 1, 5};
Curve Loop(1) = {1, 5, -3};     Plane Surface(1) = {1};
Curve Loop(2) = {2, 6, -4, -5}; Plane Surface(2) = {2};

Physical Curve("cuts") = {1:4};
Physical Surface("blister") = {1};
Physical Surface("bonded") = {2};

// Beyond the ring from `blister` to `reach`, elements grow by 0.4 mm for each mm.
Field[1] = MathEval;
Field[1].F = Sprintf("%g + 0.4 * Max(0, Abs(Sqrt(x^2 + y^2) - %g) - %g)",
                     fine, (reach + blister) / 2, (reach - blister) / 2);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
