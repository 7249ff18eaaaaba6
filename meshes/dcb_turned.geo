// A double cantilever beam whose axis is turned from x, meshed in regular blocks.
DefineConstant[ size = 5 ];  // a case's mesh.size sets this
length = 150;
width = 25;
crack = 30.5;
angle = 30 * Pi / 180;

Point(1) = {0, 0, 0};     Point(2) = {crack, 0, 0};     Point(3) = {length, 0, 0};
Point(4) = {0, width, 0}; Point(5) = {crack, width, 0}; Point(6) = {length, width, 0};
Rotate {{0, 0, 1}, {0, 0, 0}, angle} { Point{1:6}; }

Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 5}; Line(4) = {5, 6};
Line(5) = {1, 4}; Line(6) = {2, 5}; Line(7) = {3, 6};
Curve Loop(1) = {1, 6, -3, -5}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 7, -4, -6}; Plane Surface(2) = {2};

Transfinite Curve{1, 3} = Round(crack / size) + 1;
Transfinite Curve{2, 4} = Round((length - crack) / size) + 1;
Transfinite Curve{5:7} = Round(width / size) + 1;
Transfinite Surface{1, 2} Alternate;

Physical Surface("crack") = {1};
Physical Surface("bonded") = {2};
Physical Curve("hinges") = {5};
Physical Point("far_corner") = {3};
Physical Point("other_far_corner") = {6};
