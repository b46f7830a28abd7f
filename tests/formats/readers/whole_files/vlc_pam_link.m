%=====================================================
%  Optical wireless link, 3 LEDs, real orthogonal code
%=====================================================
clear variables

cfg.M      = 4;        % PAM order
cfg.bias   = 3.5;      % DC added by the driver
cfg.blocks = 1e4;
cfg.sigma  = logspace(-0.2, -1.4, 7);

% line-of-sight gains from LED to photodiode
Hlos = [0.91 0.42;
        0.55 0.57;
        0.38 0.88];

ser = zeros(size(cfg.sigma));
for is = 1:numel(cfg.sigma)
    wrong = 0;
    for b = 1:cfg.blocks
        a = 2*randi(cfg.M, 1, 4) - cfg.M - 1;   % real PAM symbols

        % space-time codeword, 4 slots x 3 LEDs
        G = [ a(1)  a(2)  a(3) ; ...
             -a(2)  a(1) -a(4) ; ...
             -a(3)  a(4)  a(1) ; ...
             -a(4) -a(3)  a(2) ];

        % the bias is removed by AC coupling, so it is not modelled
        R = G*Hlos + cfg.sigma(is)*randn(4, 2);

        est = zeros(4, 1);
        for m = 1:2
            h = Hlos(:, m);
            F = [h(1) h(2) h(3) 0; h(2) -h(1) 0 -h(3); ...
                 h(3) 0 -h(1) h(2); 0 h(3) -h(2) -h(1)];
            est = est + F.'*R(:, m);
        end
        est = est/sum(Hlos(:).^2);
        ahat = min(max(2*floor(est/2) + 1, 1-cfg.M), cfg.M-1);
        wrong = wrong + nnz(ahat.' ~= a);
    end
    ser(is) = wrong/(4*cfg.blocks);
end

loglog(1./cfg.sigma.^2, ser, 'm*-');
xlabel('1/\sigma^2'); ylabel('SER');
