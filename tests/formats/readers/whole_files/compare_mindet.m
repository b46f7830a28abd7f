% compare_mindet.m
% Random search for small determinants of three 2x2 schemes.
% Symbols are Gaussian integers (differences of QAM points, halved).

clear
nTry = 20000;

th  = (1+sqrt(5))/2;   thb = 1-th;
al  = 1+1i*thb;        alb = 1+1i*th;
ph  = exp(1i/2);       % threaded code: layer phase
rt  = sqrt(ph);

best = inf(1,3);
for n = 1:nTry
    s = randi([-2 2],4,1) + 1i*randi([-2 2],4,1);
    if all(s(1:2) == 0), continue; end

    % (1) Alamouti, uses the first two symbols only
    Xa = [s(1) s(2); -conj(s(2)) conj(s(1))];

    % (2) Golden
    Xg = 1/sqrt(5) * [al*(s(1)+th*s(2)),        al*(s(3)+th*s(4));
                      1i*alb*(s(3)+thb*s(4)),   alb*(s(1)+thb*s(2))];

    % (3) threaded algebraic code
    Xt = 1/sqrt(2) * [s(1)+ph*s(2),       rt*(s(3)+ph*s(4));
                      rt*(s(3)-ph*s(4)),  s(1)-ph*s(2)];

    d = abs([det(Xa) det(Xg) det(Xt)]).^2;
    best = min(best, d);
end

names = {'Alamouti', 'Golden', 'Threaded'};
disp('smallest |det|^2 seen:')
for k = 1:3
    fprintf('  %-10s %8.5f\n', names{k}, best(k));
end

figure(1); clf
bar(best);
set(gca, 'XTickLabel', names);
ylabel('min |det X|^2');
% print -depsc mindet.eps
