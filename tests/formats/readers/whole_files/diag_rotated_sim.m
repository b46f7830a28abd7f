%% Diagonal space-time code, 3 Tx antennas
% One antenna is active per slot. Diversity comes from a Vandermonde
% rotation of the symbol vector.
clear; rng(7);

%% Parameters
Nt = 3; Nr = 2;
snr_dB = 4:4:24;
trials = 2000;
qam = [1+1i, 1-1i, -1+1i, -1-1i];

%% Rotation
t = exp(1i*pi*[1 7 13]/9);
V = [1 t(1) t(1)^2;
     1 t(2) t(2)^2;
     1 t(3) t(3)^2] / sqrt(3);

%% All candidate vectors for ML
[i1, i2, i3] = ndgrid(1:4);
cand = qam([i1(:) i2(:) i3(:)]).';
rotc = V*cand;

%% Monte Carlo
wer = zeros(size(snr_dB));
for k = 1:numel(snr_dB)
    sigma = sqrt(2/10^(snr_dB(k)/10));
    for it = 1:trials
        u = qam(randi(4, Nt, 1)).';     % 4-QAM data
        S = diag(V*u);                  % codeword
        H = (randn(Nr,Nt) + 1i*randn(Nr,Nt))/sqrt(2);
        Y = H*S + sigma*(randn(Nr,Nt) + 1i*randn(Nr,Nt))/sqrt(2);

        d = zeros(1, size(cand,2));
        for c = 1:size(cand,2)
            d(c) = norm(Y - H*diag(rotc(:,c)), 'fro');
        end
        [~, best] = min(d);
        wer(k) = wer(k) + any(cand(:,best) ~= u);
    end
end
wer = wer/trials;

%% Plot
semilogy(snr_dB, wer, '-s'); grid on
xlabel('SNR (dB)'); ylabel('word error rate');
